"""Splitting an identifier into its words."""

import functools
import re

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")


@functools.lru_cache(maxsize=1 << 16)
def split(name: str) -> tuple[str, ...]:
    return tuple(word.lower() for word in _WORD.findall(name)) if name.isascii() else ()
