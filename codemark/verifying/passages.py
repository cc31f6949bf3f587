"""Find the code in a file: all of it, or the cells, fences, scripts or hunks that it holds."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from codemark.base.textfile import decode_any
from codemark.languages import by_suffix
from codemark.scheme.patterns import possessive
from codemark.scheme.reader import Reader
from codemark.verifying import guessing

_FENCE = re.compile(rb"([ \t>]*+)(?:[-*] +|\d+\. +)?(`{3,}+|~{3,}+)[ \t{.]*+([\w+#]*+)[^`]*+")
_SCRIPT = possessive(rb"(?is)<script\b[^<>]{0,500}+>((?:[^<]++|<(?!/script))*+)")
_PAGES = (".html", ".htm", ".vue", ".svelte")
_HUNK = re.compile(rb"\n@@ -\d+(,\d+)? \+\d+(,\d+)? @@")
_MAGIC = re.compile(r"(?m)^([ \t]*+)(?=%%?[a-z]|![a-z])")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_SAMPLE = 8192
_SUFFIX_OF = dict(
    pair.split("=")
    for pair in """python=py python2=py python3=py ipython=py ipython3=py javascript=js node=js
    typescript=ts c++=cpp csharp=cs rust=rs ruby=rb kotlin=kt golang=go shell=sh julia=jl""".split()
)


class Passage(NamedTuple):
    source: bytes
    language: Reader
    lines_before: int = 0


def suffix_of(path: str) -> str:
    _, dot, ending = path.rpartition("/")[2].rpartition(".")
    return dot + ending.lower() if dot and ending.isalnum() else ""


def _named_suffix(language: str) -> str:
    return "." + _SUFFIX_OF.get(language.lower(), language.lower())


def _notebook(text: str) -> tuple[str, str] | None:
    """The code cells as one script, and its suffix."""
    try:
        notebook = json.loads(text)
        cells = notebook["cells"] if "cells" in notebook else notebook["worksheets"][0]["cells"]
        code = [cell for cell in cells if cell["cell_type"] == "code"]
        sources = ["".join(cell.get("source", cell.get("input", ""))) for cell in code]
        metadata = notebook.get("metadata", {})
        language = metadata.get("kernelspec", {}).get("language") or "python"
        script = "".join(source.rstrip("\r\n") + "\n" for source in sources)
        script = decode_any(script.encode("utf-8", "replace"))
        return _MAGIC.sub(r"\1# ", script), _named_suffix(language)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None


def readable(data: bytes, suffix: str) -> tuple[str, str] | None:
    """The text whose lines are counted, and the suffix to read it by. None for binary data."""
    sample = decode_any(data[:_SAMPLE])
    if "\0" in sample and len(_CONTROL.findall(sample)) > len(sample) // 25:
        return None
    text = decode_any(data)
    if sample.lstrip().startswith("{") and '"cell_type"' in text:
        return _notebook(text) or (text, suffix)
    return text, suffix


def _languages(source: bytes, suffix: str) -> list[Reader]:
    """A file named for the wrong language is read both ways, so a wrong guess loses nothing."""
    both = (guessing.by_content(source, suffix), by_suffix(suffix))
    return [language for language in both if language]


def _fenced(lines: list[bytes]) -> Iterator[Passage]:
    """The code blocks of Markdown. Their lines are blanked in `lines`."""
    numbered = enumerate(lines)
    for start, line in numbered:
        if not (opening := _FENCE.fullmatch(line)):
            continue
        margin = re.compile(rb"(?: {0,3}> ?){0,%d}" % min(opening[1].count(b">"), 9))
        block, lines[start] = [], b""
        for index, inner in numbered:
            lines[index] = b""
            closing = _FENCE.fullmatch(inner)
            if closing and closing[2].startswith(opening[2]) and not closing[3]:
                # A fence in one of the code's own docstrings is indented further.
                if len(closing[1]) < len(opening[1]) + 4:
                    break
            block.append(margin.sub(b"", inner, 1))
        source = b"\n".join(block) + b"\n"
        for language in _languages(source, _named_suffix(opening[3].decode())):
            yield Passage(source, language, start + 1)


def _scripts(source: bytes) -> Iterator[Passage]:
    done = lines = 0
    for script in _SCRIPT.finditer(source):
        lines += source.count(b"\n", done, script.start(1))
        done = script.start(1)
        for language in _languages(script[1], ".ts" if b'lang="ts"' in script[0][:500] else ".js"):
            yield Passage(script[1], language, lines)


def _after_patch(source: bytes) -> bytes:
    """What a unified diff leaves, on the diff's own lines."""
    kept = (line[:1] in b" +" and not line.startswith(b"+++ ") for line in source.split(b"\n"))
    return b"\n".join(line[1:] * keep for line, keep in zip(source.split(b"\n"), kept, strict=True))


def passages(text: str, suffix: str, named: bool) -> list[Passage]:
    """What to read, the likeliest language first. Nothing, if the text is not code or prose."""
    if "\n\xa0" in text or "\n \xa0" in text:  # Copied from a web page.
        text = text.replace("\xa0", " ")
    source = text.encode("utf-8", "replace")
    declared = by_suffix(suffix)
    if suffix in _PAGES and (scripts := list(_scripts(source))):
        return scripts
    if declared and declared.name != "prose":
        return [Passage(source, language) for language in _languages(source, suffix)]

    code = _after_patch(source) if _HUNK.search(source) else source
    lines = code.split(b"\n")
    has_fences = b"```" in code or b"~~~" in code
    # An indented fence alone is more likely part of a docstring than of Markdown.
    is_markdown = has_fences and (
        suffix in (".md", ".markdown") or re.search(rb"(?m)^[`~]{3}", code)
    )
    found = list(_fenced(lines)) if is_markdown else []
    outside = b"\n".join(lines)
    if language := guessing.by_content(outside):
        found.insert(0, Passage(outside, language))
    if named and not found and suffix not in (".md", ".markdown", ".rst"):
        found = [Passage(code, language) for language in guessing.for_anything()]
        found = found[:2] if declared else found
    if prose := declared or (named and not language and by_suffix(".txt")):
        found.append(Passage(source, prose))
    return found
