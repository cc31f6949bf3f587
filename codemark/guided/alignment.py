"""What a rename does to lines: their length, and those aligned with a bracket that it moves."""

from __future__ import annotations

from codemark.languages.edits import Edit, Style, apply_edits
from codemark.languages.layout import columns, indent_at, line_end, long_lines
from codemark.scheme.scanner import Scanner
from codemark.scheme.trees import line_start


def realigned(text: bytes, edits: list[Edit], scanner: Scanner, style: Style) -> bytes:
    """Apply edits that add no lines, and shift the lines that were aligned with a bracket."""
    if not edits:
        return text
    tokens = scanner.scan(text)
    offsets = tokens.starts.tolist()
    shifts: list[Edit] = []
    brackets: list[tuple[int, int]] = []  # The column after each open bracket, and its move.
    line = -1
    for index, (word, offset) in enumerate(zip(tokens.text, offsets, strict=True)):
        if (start := line_start(text, offset)) != line:
            line, column = start, offset - start
            move = next((move for at, move in reversed(brackets) if 0 < at <= column), 0)
            if move and indent_at(text, offset) == b" " * column and column + move > 0:
                shifts.append(Edit(offset + min(move, 0), offset, b" " * move))
        if word in (b"(", b"[", b"{"):
            hanging = index + 1 == len(offsets) or b"\n" in text[offset : offsets[index + 1]]
            before = (e for e in edits + shifts[-1:] if line <= e.start < offset)
            move = sum(len(new) - (end - start) for start, end, new in before)
            brackets.append((0 if hanging else offset - line + 1, move))
        elif word in (b")", b"]", b"}") and brackets:
            brackets.pop()
    plain, shifted = apply_edits(text, edits), apply_edits(text, edits + shifts)
    limit = style.line_length
    return shifted if long_lines(shifted, limit) <= long_lines(plain, limit) else plain


def fits(text: bytes, edits: list[Edit], style: Style) -> bool:
    """Whether edits that add no lines push none over the limit."""
    growth: dict[int, int] = {}
    for start, end, new in edits:
        line = line_start(text, start)
        growth[line] = growth.get(line, 0) + len(new) - (end - start)
    widths = ((columns(text[at : line_end(text, at)]), more) for at, more in growth.items())
    return not any(width <= style.line_length < width + more for width, more in widths)
