"""Cut the middle out of a huge literal on one line. It carries no mark, and is dear to parse."""

from __future__ import annotations

import re

from codemark.scheme.patterns import possessive

_LONGEST = 100_000
_STRING = rb""""(?:[^"\\\n]|\\.){0,80}+"|'(?:[^'\\\n]|\\.){0,80}+'"""
_PIECE = rb"[-+:()\[\]{} \t]++|[\d.][\w.]*+|b?(?:%s)|[Tt]rue|[Ff]alse|None|null" % _STRING
_ITEMS = possessive(rb",(?:(?:%s)*+,)++" % _PIECE, 0)
_STRINGS = possessive(_STRING, 0)
_NOT_BRACKETS = bytes(byte for byte in range(256) if byte not in b"()[]{}")


def _short(run: re.Match[bytes]) -> bytes:
    """One comma, amid the brackets that the run closes and opens for good."""
    if len(run[0]) < _LONGEST:
        return run[0]
    closed, opened = bytearray(), bytearray()
    for bracket in _STRINGS.sub(b"", run[0]).translate(None, _NOT_BRACKETS):
        if bracket in b"([{":
            opened.append(bracket)
        elif opened:
            opened.pop()
        else:
            closed.append(bracket)
    return bytes(closed + b"," + opened)


def shortened(source: bytes) -> bytes:
    if len(source) < _LONGEST or max(map(len, lines := source.split(b"\n"))) < _LONGEST:
        return source
    return b"\n".join(_ITEMS.sub(_short, x) if len(x) >= _LONGEST else x for x in lines)
