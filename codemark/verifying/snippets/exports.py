"""Code in the strings of JSON: chat exports, data sets and source maps."""

from __future__ import annotations

import base64
import contextlib
import json
import re
from collections.abc import Iterator
from typing import Any

from codemark.scheme.patterns import possessive
from codemark.verifying.snippets.blocks import Block, suffix_of, unix_lines

_START = re.compile(r"""\s*+(?:\)\]\}'\s*+)?[\[{][\[{\s]*+\"""")
_STRING = possessive(rb'"(?:[^"\\\n]++|\\.)*+"?')
_INLINE_MAP = re.compile(r"# sourceMappingURL=data:application/json[\w;=-]{0,40},([\w+/=]++)")


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def _source_suffixes(text: str) -> dict[str, str]:
    """The suffix of each source that a source map holds, by its content."""
    found = {}

    def note(fields: dict[str, Any]) -> None:
        with contextlib.suppress(LookupError, TypeError, AttributeError):
            for name, content in zip(fields["sources"], fields["sourcesContent"], strict=False):
                found[content] = suffix_of((name or "").partition("?")[0])

    if '"sourcesContent"' in text:
        with contextlib.suppress(ValueError, RecursionError):
            json.loads(text[text.find("{") :], object_hook=note)
    return found


def strings(text: str) -> Iterator[Block]:
    """Each distinct string of several lines. The JSON may be cut short, or be one to a line."""
    if "\\n" not in text:
        return
    suffixes, seen = _source_suffixes(text), set()
    for number, line in enumerate(text.encode("utf-8", "replace").split(b"\n")):
        for literal in _STRING.findall(line) if b"\\n" in line else ():
            if b"\\n" in literal and literal not in seen:
                seen.add(literal)
                with contextlib.suppress(ValueError):
                    value, _ = json.JSONDecoder(strict=False).raw_decode(literal.decode() + '"')
                    yield Block(unix_lines(value), suffixes.get(value, ""), number)


def inline_map(text: str) -> Iterator[Block]:
    """The sources in the map that ends a bundle. They are counted on from the bundle's lines."""
    if found := _INLINE_MAP.search(text):
        with contextlib.suppress(ValueError):
            source_map = base64.b64decode(found[1] + "==").decode()
            yield Block(source_map, ".map", text.count("\n") + 1)
