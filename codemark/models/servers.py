"""Find out what kind of server an address has, and whether source may go there."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from urllib.parse import urlencode, urlsplit

from codemark.base.errors import CodemarkError
from codemark.models.client import API_KEY_VARIABLE, Client
from codemark.models.llama_cpp import LlamaCpp
from codemark.models.model import Model, Refused, Turn
from codemark.models.text_servers import Ollama, OpenAiCompatible
from codemark.models.transport import Transport, check_address, is_loopback, shown
from codemark.project.environment import holds_the_key

ENDPOINT_VARIABLE = "CODEMARK_ENDPOINT"
_TIMEOUT = 600.0
_ROUTE = re.compile(r"(/v1|/api)?(/chat/completions|/completions?|/generate|/chat)?/*\Z")
_GREETING = (Turn("user", "Count to five."), Turn("assistant", "1, 2,"))


def _api_key() -> str | None:
    value = os.environ.get(API_KEY_VARIABLE, "").strip()
    if holds_the_key(value):
        raise CodemarkError("the API key is your watermark key; use the one that the API gave you")
    if not re.fullmatch("[!-~]*", value):
        raise CodemarkError("the API key holds spaces or letters outside ASCII; copy it again")
    return value or None


def client_for(url: str, api_key: str | None, notice: Callable[[str], None]) -> Client:
    return Client(url, Transport(api_key, _TIMEOUT), notice, "try again later")


def _recognised(client: Client, name: str | None, prefix: str) -> Model:
    properties = client.offers("/props")
    if name and properties.get("role") == "router":
        properties = client.offers("/props", query=urlencode({"model": name})) or properties
    if "default_generation_settings" in properties:
        return LlamaCpp(client, name or str(properties.get("model_alias")), properties)
    if name is None:
        raise CodemarkError(f"{client.address} needs to be told which model; give --model")
    if "version" in client.offers("/api/version") and "models" in client.offers("/api/tags"):
        return Ollama(client, name)
    return OpenAiCompatible(client, name, prefix)


def connect(url: str, name: str | None, notice: Callable[[str], None], *, is_named: bool) -> Model:
    """`is_named` if the user gave the address, and not just a project's settings file.

    Anyone can write that file. So its word is enough only for this machine, and earns no API key.
    """
    check_address(url)
    is_named = is_named or os.environ.get(ENDPOINT_VARIABLE, "").rstrip("/") == url.rstrip("/")
    if not is_named and not is_loopback(url):
        raise CodemarkError(
            f"your source would go to {shown(url)}, which only the project's settings name; "
            f"if you trust it, give it as --endpoint or in {ENDPOINT_VARIABLE}"
        )
    parts = urlsplit(url)
    root = _ROUTE.sub("", parts.path, count=1)
    prefix = "/v1" if not root or parts.path[len(root) :].startswith("/v1") else ""
    api_key = _api_key() if is_named else None
    client = client_for(parts._replace(path=root).geturl(), api_key, notice)
    try:
        model = _recognised(client, name, prefix)
        model.begin(_GREETING)([], 1)  # So that it fails now, before it has seen any source.
    except Refused as refusal:
        raise CodemarkError(
            f"{client.address} does not continue a text with log-probabilities ({refusal}); "
            "check --model, or use llama.cpp, Ollama or vLLM"
        ) from None
    if isinstance(model, OpenAiCompatible) and not model.has_template:
        notice(f"{client.address} does not show its chat template, so prompts go as plain text")
    return model
