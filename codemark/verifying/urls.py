"""Git URLs: which are accepted, and how they are shown."""

from __future__ import annotations

import re

SCHEMES = ("https", "http", "ssh", "git", "file")
_URL = re.compile(rf"(?:{'|'.join(SCHEMES)})://(?!-)|\w[\w.-]*@\w[\w.-]*:(?!:)")
_CREDENTIALS = re.compile(r"(https?://)[^/\s]*@|(://[^/\s:@]*):[^/\s]*(?=@)")


def is_url(target: str) -> bool:
    return bool(_URL.match(target))


def without_credentials(text: str) -> str:
    return _CREDENTIALS.sub(r"\1\2", text)
