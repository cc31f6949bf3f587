"""The comments with which a user keeps code from being marked."""

from __future__ import annotations

import re

from codemark.project.discovery import OPT_OUT_COMMENT
from codemark.scheme.trees import line_start

OPTED_OUT = "a comment opts it out"
_UNIT = re.compile(OPT_OUT_COMMENT + rb"(?:skip|off|ignore)\b(?!-)")


def opts_out(source: bytes, start: int, end: int) -> bool:
    """Whether the comment is on one of these lines, or among the comments just above them."""
    start = line_start(source, start)
    while start and source[(above := line_start(source, start - 1)) : start].lstrip().startswith(
        (b"#", b"//", b"/*", b"*")
    ):
        start = above
    return _UNIT.search(source, start, end) is not None
