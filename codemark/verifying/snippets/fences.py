"""The code blocks of Markdown."""

from __future__ import annotations

import re

from codemark.verifying.snippets.blocks import Block, labelled_suffix

_FENCE = re.compile(r"([ \t>]*+)((?:[-*+]|\d{1,9}[.)]) ++)?(`{3,}+(?=[^`]*+$)|~{3,}+)(.*+)")
_AFTER_WORDS = re.compile(r"()()[^\s`#/*][^`]*+(?<=[:.?!] )(```)(\w{1,20}+)")
_UNDERLINE = re.compile(r"~{4,}\s*")


def _opening(lines: list[str], index: int) -> re.Match[str] | None:
    line = lines[index]
    if index and _UNDERLINE.fullmatch(line) and 0 < len(lines[index - 1].strip()) <= len(line):
        return None  # A heading of reStructuredText.
    return _FENCE.fullmatch(line) or _AFTER_WORDS.fullmatch(line)


def fenced(text: str) -> tuple[list[Block], str]:
    """The blocks, and the text with their lines blanked."""
    lines, blocks = text.split("\n"), []
    numbered = enumerate(lines)
    for start, _ in numbered:
        if not (opening := _opening(lines, start)):
            continue
        depth = len(opening[1]) + len(opening[2] or "")
        block, nested, lines[start] = [], 0, ""
        for index, line in numbered:
            lines[index] = ""
            fence = _FENCE.fullmatch(line)
            # A fence in the code's own documentation is further in, or follows a comment's star.
            if fence and fence[3].startswith(opening[3]) and not fence[2]:
                if len(fence[1]) < depth + 4:
                    nested += 1 if fence[4].strip() else -1
                if nested < 0:
                    break
            margin = line[:depth].lstrip(" \t>" if ">" in opening[1] else " \t")
            block.append(margin + line[depth:])
        blocks.append(Block("\n".join(block) + "\n", labelled_suffix(opening[4]), start + 1))
    return blocks, "\n".join(lines)
