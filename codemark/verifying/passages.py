"""Find the code in a file: all of it, or the cells, fences, scripts or strings that it holds."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from codemark.base.textfile import decode_any
from codemark.languages import by_suffix
from codemark.scheme.reader import Reader
from codemark.verifying import guessing, tables
from codemark.verifying.snippets import characters, exports, pages
from codemark.verifying.snippets.blocks import Block
from codemark.verifying.snippets.blocks import suffix_of as suffix_of
from codemark.verifying.snippets.comments import commented_out
from codemark.verifying.snippets.fences import fenced
from codemark.verifying.snippets.margins import without_margins
from codemark.verifying.snippets.notebooks import code_cells

_COMPONENTS = (".vue", ".svelte")
_DOCUMENTS = (".md", ".markdown", ".rst")
_WHOLE_PAGE = re.compile(r"(?i)\s*+<(?:!doctype html|html)\b")
_MARKUP_FIRST = re.compile(r"(?i)\s*+<(?:[!?]|[a-z][\w-]{0,20}[\s>])")
_LISTING = re.compile(r"(?i)\n {0,3}<(?:pre|code)\b|<pre><code")
_HUNK = re.compile(r"\n@@ -\d+(,\d+)? \+\d+(,\d+)? @@")
_FENCE_AT_MARGIN = re.compile(r"(?m)^[`~]{3}")
_FENCE = re.compile(r"```|~~~")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_SAMPLE = 8192
_DEEPEST = 5
_LONG_COMMENT = 100
"""Lines of code. A shorter comment could not show the mark to the blind test."""


class Passage(NamedTuple):
    source: bytes
    language: Reader
    lines_before: int = 0
    """Where a file packs many lines into one, as JSON does, they are counted on from there."""


class Aside(Passage):
    """A little commented-out code amid live code. It may be a copy, but it gives no carriers."""


def readable(data: bytes, suffix: str) -> tuple[str, str] | None:
    """The text whose lines are counted, and the suffix to read it by. None for binary data."""
    sample = decode_any(data[:_SAMPLE])
    if "\0" in sample and len(_CONTROL.findall(sample)) > len(sample) // 25:
        return None
    text = decode_any(data)
    if sample.lstrip().startswith("{") and '"cell_type"' in text:
        return code_cells(text) or (text, suffix)
    return text, suffix


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")


def _is_code(suffix: str) -> bool:
    return (declared := by_suffix(suffix)) is not None and declared.name != "prose"


def _after_patch(text: str) -> str:
    """What a unified diff leaves, on the diff's own lines."""
    lines = text.split("\n")
    return "\n".join(x[1:] if x[:1] in " +" and not x.startswith("+++ ") else "" for x in lines)


def _nested(blocks: Iterable[Block], depth: int, named: bool = False) -> list[Passage]:
    """The blocks' passages, no two blocks on the same lines."""
    found, free = list[Passage](), 0
    for text, suffix, before in blocks if depth < _DEEPEST else ():
        before = max(before, free)
        for passage in _within(text, suffix, named, depth + 1):
            found.append(passage._replace(lines_before=before + passage.lines_before))
            free = max(free, found[-1].lines_before + passage.source.rstrip().count(b"\n") + 1)
    return found


def _code(text: str, suffix: str, depth: int) -> list[Passage]:
    """A text that has been cleaned, and whatever is commented out in it."""
    text = characters.straight_quotes(text)
    source = tables.shortened(_encoded(text))
    if declared := by_suffix(suffix):
        # A file named for the wrong language is read both ways, so a wrong guess loses nothing.
        languages = [*filter(None, [guessing.by_content(source, suffix)]), declared]
    else:
        languages = guessing.of_snippet(source)
    found = [Passage(source, language) for language in languages]
    total = text.strip().count("\n")
    for comment in commented_out(text):
        lines = comment.text.count("\n")
        is_all = lines >= 0.9 * total
        for passage in _nested([comment], depth):
            is_long = lines >= _LONG_COMMENT and guessing.is_dense(passage.source)
            found.append(passage if is_all or is_long else Aside(*passage))
    return found


def _is_markdown(text: str, suffix: str) -> bool:
    if not (first := _FENCE.search(text)):
        return False
    # An indented fence that follows code is more likely part of a docstring.
    return (
        suffix in (".md", ".markdown")
        or bool(_FENCE_AT_MARGIN.search(text))
        or not guessing.by_content(_encoded(text[: first.start()]))
    )


def _snippets(text: str, suffix: str, named: bool, depth: int) -> list[Passage]:
    """Of a text that does not say what language it is in."""
    text = without_margins(characters.plain(text, is_source=False), is_source=False)
    if _HUNK.search("\n" + text):
        text = _after_patch(text)
    blocks, outside = fenced(text) if _is_markdown(text, suffix) else ([], text)
    around = _nested(pages.shown(outside), depth) if _LISTING.search("\n" + outside) else []
    found = (around or _code(outside, "", depth)) + _nested(blocks, depth, named)
    if named and not found and suffix not in _DOCUMENTS:
        source = _encoded(characters.straight_quotes(text))
        languages = guessing.for_anything()[: 2 if depth or by_suffix(suffix) else None]
        return [Passage(source, language) for language in languages]
    return found


def _page(text: str, suffix: str, depth: int) -> list[Passage]:
    found = []
    for script in pages.scripts(text):
        found += _nested([script], depth)
        if "```" in script.text:  # A chat that was exported as a page.
            messages = exports.strings(script.text)
            before = script.lines_before + script.text.count("\n") + 1
            found += _nested((m._replace(lines_before=before) for m in messages), depth)
    if suffix in _COMPONENTS:
        return found
    return _nested(pages.shown(text), depth) + found


def _is_page(text: str, suffix: str) -> bool:
    if suffix in (".html", ".htm", *_COMPONENTS):
        return "<script" in text.lower() or bool(_MARKUP_FIRST.match(text))
    if suffix in (".php", *_DOCUMENTS):
        return False
    # A viewer's page is often saved under the name of the file that it shows.
    return bool((_WHOLE_PAGE if _is_code(suffix) else _MARKUP_FIRST).match(text))


def _within(text: str, suffix: str, named: bool, depth: int) -> list[Passage]:
    if _is_page(text, suffix) and (found := _page(text, suffix, depth)):
        return found
    if _is_code(suffix):
        cleaned = without_margins(characters.plain(text, is_source=True), is_source=True)
        return _code(cleaned, suffix, depth) + _nested(exports.inline_map(text), depth)
    if exports.is_json(text) and (found := _nested(exports.strings(text), depth)):
        return found
    return _snippets(text, suffix, named, depth)


def passages(text: str, suffix: str, named: bool) -> list[Passage]:
    """What to read, the likeliest language first. Nothing, if the text is not code or prose."""
    if "\n\xa0" in text or "\n \xa0" in text:  # Copied from a web page.
        text = text.replace("\xa0", " ")
    found = _within(text, suffix, named, 0)
    if not _is_code(suffix):
        may_be_prose = named and not guessing.by_content(_encoded(text))
        if prose := by_suffix(suffix) or (may_be_prose and by_suffix(".txt")):
            found.append(Passage(_encoded(text), prose))
    return sorted(found, key=lambda passage: isinstance(passage, Aside))


def cleaned_lines(text: str, suffix: str, named: bool) -> list[str]:
    """The lines that a report's line numbers count, with the code as it was read."""
    lines = text.split("\n")
    for source, language, before in passages(text, suffix, named):
        if language.name != "prose":
            code = source.decode().rstrip().split("\n")
            lines += [""] * (before - len(lines))
            lines[before : before + len(code)] = code
    return lines
