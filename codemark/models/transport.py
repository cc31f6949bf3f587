"""One HTTP request for JSON. The API key goes to the address given, and nowhere else."""

from __future__ import annotations

import contextlib
import email.utils
import http.client
import ipaddress
import json
import re
import socket
import ssl
import time
import urllib.error
import urllib.request
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin, urlsplit

from codemark.base.errors import CodemarkError
from codemark.base.version import __version__

_LARGEST_REPLY = 4 << 20
_QUOTED = 200
_SHORTEST_SECRET = 8
"""Shorter API keys are placeholders, such as EMPTY, and may well be words of an answer."""


class NoReply(Exception):
    """The server could not be reached, or did not finish its reply."""


class Unreachable(NoReply):
    """Nothing listens at the address, or there is no such host."""


@dataclass(frozen=True)
class Reply:
    status: int
    data: Any
    """None unless the body is JSON."""
    message: str
    """The status and what the server says of it, in one short line."""
    retry_after: float | None


def shown(url: str) -> str:
    """The address without the parts that can hold a secret."""
    return re.sub(r"(?<=//)[^/]*@", "", re.split("[?#]", url)[0])


def check_address(url: str) -> None:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or not re.fullmatch("[!-~]+", url):
        raise CodemarkError(
            "--endpoint is not an http or https address; write it like https://HOST/v1"
        )
    if "@" in parts.netloc:
        raise CodemarkError("--endpoint holds a password; put it in CODEMARK_API_KEY instead")


def is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def http_error_302(self, *arguments: Any, **options: Any) -> None:
        return None

    http_error_301 = http_error_303 = http_error_307 = http_error_308 = http_error_302


def _seconds(retry_after: str) -> float | None:
    """The header holds a number of seconds, or a date."""
    if re.fullmatch(r"[0-9]{1,12}(\.[0-9]+)?", retry_after.strip()):
        return float(retry_after)
    with contextlib.suppress(ValueError, OverflowError):
        if date := email.utils.parsedate_tz(retry_after):
            return max(0.0, email.utils.mktime_tz(date) - time.time())
    return None


def _complaint(data: Any, body: str) -> str:
    """Servers nest their message in several ways."""
    while isinstance(data, dict):
        data = data.get("error") or data.get("message") or data.get("detail")
    return data if isinstance(data, str) else body


class Transport:
    def __init__(self, api_key: str | None, timeout: float) -> None:
        self._api_key = api_key
        self._timeout = timeout
        self._opener = urllib.request.build_opener(_NoRedirects)
        # What is meant for this machine must not leave it through a proxy.
        self._direct = urllib.request.build_opener(_NoRedirects, urllib.request.ProxyHandler({}))

    @property
    def has_key(self) -> bool:
        return bool(self._api_key)

    def scrubbed(self, text: str) -> str:
        """A server may quote the key back."""
        key = self._api_key or ""
        return text.replace(key, "[API key]") if len(key) >= _SHORTEST_SECRET else text

    def _quoted(self, text: object) -> str:
        line = " ".join(self.scrubbed(str(text)).split())
        if self._api_key:
            line = re.sub(rf"(?<!\w){re.escape(self._api_key)}(?!\w)", "[API key]", line)
        return line[:_QUOTED] + "…" * (len(line) > _QUOTED)

    def _body(self, response: Any, deadline: float) -> str:
        """The socket's own timeout starts again with every byte, so it is not enough."""
        body = bytearray()
        while len(body) <= _LARGEST_REPLY and (chunk := response.read1(1 << 16)):
            body += chunk
            if time.monotonic() > deadline:
                raise TimeoutError
        return body.decode("utf-8-sig", "replace")

    def send(self, url: str, payload: object = None) -> Reply:
        """POST, or GET without a payload. Raises NoReply if another try may help."""
        headers = {"Content-Type": "application/json", "User-Agent": f"codemark/{__version__}"}
        content = None if payload is None else json.dumps(payload).encode()
        request = urllib.request.Request(url, content, headers)
        opener = self._direct if is_loopback(url) else self._opener
        if self._api_key:
            request.add_unredirected_header("Authorization", f"Bearer {self._api_key}")
        deadline = time.monotonic() + self._timeout
        try:
            try:
                response = opener.open(request, timeout=self._timeout)
            except urllib.error.HTTPError as error:
                response = error
            with response:
                body = self._body(response, deadline)
        except (OSError, http.client.HTTPException, UnicodeError) as error:
            cause = error.reason if isinstance(error, urllib.error.URLError) else error
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise CodemarkError(
                    f"the certificate of {shown(url)} is not trusted ({cause.verify_message}); "
                    "name its authority's file in SSL_CERT_FILE"
                ) from None
            if isinstance(cause, TimeoutError):
                raise NoReply(f"no answer in {self._timeout:g} s") from None
            is_absent = isinstance(cause, ConnectionRefusedError | socket.gaierror | UnicodeError)
            reason = self._quoted(getattr(cause, "strerror", None) or cause)
            raise (Unreachable if is_absent else NoReply)(reason) from None
        if 300 <= response.status < 400:
            target = response.headers.get("Location", "")
            with contextlib.suppress(ValueError):
                target = urljoin(url, target)
            raise CodemarkError(
                f"{shown(url)} redirects to {self._quoted(shown(target))}, and redirects are not "
                "followed; give that address as --endpoint if you trust it"
            )
        try:
            data = json.loads(body)
        except (ValueError, RecursionError):
            data = None
        message = f"HTTP {response.status}: {self._quoted(_complaint(data, body)) or 'no text'}"
        return Reply(
            response.status, data, message, _seconds(response.headers.get("Retry-After", ""))
        )
