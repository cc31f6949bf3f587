"""From an answer to carriers: find the function in it, and close it where it was cut off.

Nothing here sees the key or the owner's function bodies, so no carrier is kept for matching them.
"""

from __future__ import annotations

import re
import textwrap

import numpy as np

from codemark.auditing.answers import Answer
from codemark.auditing.openings import Opening
from codemark.languages.layout import indent_at
from codemark.scheme.reader import read_carriers
from codemark.scheme.scanner import Scanner
from codemark.scheme.table import Carriers, Channel

_LONGEST_ANSWER = 1 << 15
"""Characters. Some contrived texts take the readers quadratic time."""
_THOUGHTS = re.compile(r"(?s)\A\s*+<think>.*?(?:</think>|\Z)")
# A fence in one of the code's own docstrings is indented further than the one around the code.
_FENCED = re.compile(r"(?ms)^( {0,3})(`{3,}+|~{3,}+)[^\n`]*+\n(.*?)(?:^\1\2|\Z)")
_TALK = re.compile(r"\n* ?(?:[A-Z*#]|<think>)")
"""How no function goes on. Ollama puts even a bare prompt into the model's chat template."""
_CLOSERS = {b"(": b")", b"[": b"]", b"{": b"}"}
_LAST_LINE = re.compile(rb"\}[ \t})\];,]*+\n")
_GOES_ON = (b")", b"]", b"}", b"{")


def function_end(code: bytes, known: int, scanner: Scanner) -> int | None:
    """Where the function that `code` begins with ends, if it does past the first `known` bytes."""
    margin = len(indent_at(code, 0))
    tokens = scanner.scan(code)
    for word, offset in zip(tokens.text, tokens.starts.tolist(), strict=True):
        start = code.rfind(b"\n", max(offset - margin - 1, 0), offset) + 1
        if start <= known or code[start:offset].strip():
            continue
        if offset - start < margin or word not in _GOES_ON:
            return start
        if last := _LAST_LINE.match(code, offset):
            return last.end()
    return None


def is_finished(opening: Opening, continuation: str) -> bool:
    head = opening.head.encode()
    code = head + continuation.encode("utf-8", "replace")
    return function_end(code, len(head), opening.language.scanner) is not None


def _reply(opening: Opening, text: str) -> tuple[str, str]:
    """Split a chat reply into a head, which is the prompt's or the model's own, and the rest."""
    text = _THOUGHTS.sub("", text)
    blocks = [match[3] for match in _FENCED.finditer(text)] or [text]
    first_line = opening.head.strip().partition("\n")[0]
    lead = re.escape(first_line.partition("(")[0] or first_line)
    restated = [
        (found[0], block[found.end() :])
        for block in blocks
        if (found := re.search(rf"(?m)^[ \t]*+{lead}(?![\w$])", block))
    ]
    if restated:
        return max(restated, key=lambda split: len(split[1]))
    block = max(blocks, key=len)
    if block.lstrip().startswith("(") and not opening.has_signature:
        return opening.head, block.lstrip()
    if opening.has_signature and not re.search(r"(?m)^(?:async def|def|class) ", block):
        first, last = (indent_at(opening.head.encode(), at) for at in (0, -1))
        indent = (last if len(last) > len(first) else first + b"    ").decode()
        return opening.head, "\n" + textwrap.indent(textwrap.dedent(block), indent)
    return "", block


def _closed(code: bytes, scanner: Scanner) -> bytes:
    """With the brackets closed that were open where the answer was cut off."""
    pending: list[bytes] = []
    for word in scanner.scan(code).text:
        if word in _CLOSERS:
            pending.append(_CLOSERS[word])
        elif pending[-1:] == [word]:
            pending.pop()
    return code + b"\n" + b"".join(reversed(pending)) + b"\n"


def function_in(opening: Opening, answer: Answer) -> bytes:
    """The model's version of the function, as text that parses if it can."""
    text = (answer.text or "")[:_LONGEST_ANSWER].replace("\r\n", "\n")
    talks = _TALK.match(text) and (_FENCED.search(text) or _THOUGHTS.match(text))
    if answer.is_chat or talks or _FENCED.match(text.lstrip("\n ")):
        head, rest = _reply(opening, text)
    else:
        head, rest = opening.head, text.removeprefix(opening.prompt)
    known, code = len(head.encode()), (head + rest).encode("utf-8", "replace")
    scanner = opening.language.scanner
    code = _closed(code[: function_end(code, known, scanner) if head else None], scanner)
    return opening.before + code + opening.after if head else code


def carriers_in(opening: Opening, answer: Answer) -> Carriers:
    """The distinct carriers that the model wrote. Those that the prompt gave it do not count."""
    found = read_carriers(function_in(opening, answer), opening.language)
    given = read_carriers(function_in(opening, Answer("")), opening.language)
    own = ~np.isin(found.digest, given.digest)
    if opening.has_signature:
        own &= found.channel != Channel.PARAMETERS
    return found.take(own).distinct()
