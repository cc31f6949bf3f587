"""The comments with which a user keeps code from being marked."""

from __future__ import annotations

import re

from codemark.languages.layout import line_start

OPTED_OUT = "a comment opts it out"
_COMMENT = rb"(?:#|//|/\*|<!--|\.\.)[^\n]*?\bcodemark: *"
_UNIT = re.compile(_COMMENT + rb"(?:skip|off|ignore)\b(?!-)")
_FILE = re.compile(_COMMENT + rb"skip-file\b")


def opts_out(source: bytes, start: int, end: int) -> bool:
    """Whether the comment is on one of these lines, or among the comments just above them."""
    start = line_start(source, start)
    while start and source[(above := line_start(source, start - 1)) : start].lstrip().startswith(
        (b"#", b"//", b"/*", b"*")
    ):
        start = above
    return _UNIT.search(source, start, end) is not None


def file_opts_out(source: bytes) -> bool:
    return b"codemark:" in source and _FILE.search(source) is not None
