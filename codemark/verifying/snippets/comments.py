"""Comments that may be code."""

from __future__ import annotations

import re
from collections.abc import Iterator

from codemark.verifying.snippets.blocks import Block
from codemark.verifying.snippets.margins import without_gap

# Documentation comments are left out: their examples are not code that was put aside.
_COMMENT = re.compile(
    r"""\n[ \t]*+(?: (\#|//(?![/!])|--(?=\ ))[^\n]*+(?:\n\s*+\1[^\n]*+)*
        | /\*(?![*!])((?s:.*?))(?:\*/|\Z) )""",
    re.VERBOSE,
)
_LIKE_CODE = re.compile(r"def |\) ?[{:]|=>")
_LEAST_LINES = 3


def _uncommented(lines: list[str], marker: str) -> list[str]:
    """The marker may stand at the margin or at the code's indentation, and may be doubled."""
    if all(line.lstrip().startswith(marker * 2) for line in lines if line.strip()):
        marker *= 2
    parts = [line.partition(marker) for line in lines]
    rests = without_gap([rest for _, _, rest in parts])
    return [part[0] + rest if rest else "" for part, rest in zip(parts, rests, strict=True)]


def commented_out(text: str) -> Iterator[Block]:
    text = "\n" + text
    done = before = 0
    for comment in _COMMENT.finditer(text):
        if comment[0].count("\n") < _LEAST_LINES or not _LIKE_CODE.search(comment[0]):
            continue
        before += text.count("\n", done, comment.start())
        done = comment.start()
        if comment[1]:
            lines = _uncommented(comment[0][1:].split("\n"), comment[1])
        else:
            first, *lines = comment[2].split("\n")
            if all(line.lstrip().startswith("*") for line in lines if line.strip()):
                lines = without_gap([line.partition("*")[2] for line in lines])
            lines.insert(0, first.lstrip())
        yield Block("\n".join(lines) + "\n", "", before)
