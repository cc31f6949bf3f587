"""Send a request to the authority that the user named, and to no other address."""

from __future__ import annotations

import base64
import http.client
import urllib.error
import urllib.request
from urllib.parse import unquote, urlsplit

from codemark.base.errors import CodemarkError

LARGEST_REPLY = 1 << 20
_SECONDS = 30
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_BY_HAND = "check the address, or run `codemark stamp` alone and send the request by hand"


def _opener(host: str) -> urllib.request.OpenerDirector:
    """One that follows no redirection."""
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.ProxyHandler({} if host in _LOOPBACK else None))
    opener.add_handler(urllib.request.HTTPHandler())
    opener.add_handler(urllib.request.HTTPSHandler())
    opener.add_handler(urllib.request.UnknownHandler())
    return opener


def ask(url: str, request: bytes) -> bytes:
    try:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError
    except ValueError:
        raise CodemarkError("--authority must be an http:// or https:// address") from None
    login, _, host = parts.netloc.rpartition("@")
    headers = {"Content-Type": "application/timestamp-query", "User-Agent": "codemark"}
    if login:
        headers["Authorization"] = "Basic " + base64.b64encode(unquote(login).encode()).decode()
    try:
        asked = urllib.request.Request(parts._replace(netloc=host).geturl(), request, headers)
        with _opener(parts.hostname).open(asked, timeout=_SECONDS) as response:
            if response.status != 200:
                raise CodemarkError(f"{host} answered with HTTP {response.status}; {_BY_HAND}")
            return bytes(response.read(LARGEST_REPLY))
    except (OSError, ValueError, http.client.HTTPException) as error:
        reason = error.reason if isinstance(error, urllib.error.URLError) else error
        raise CodemarkError(f"cannot reach {host} ({reason}); {_BY_HAND}") from None
