"""Expand the templates of the `.txt` files here into texts. README.md gives their notation."""

import functools
import itertools
import re
import textwrap
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
_HOLE = re.compile("‹([^›]*)›")
_REPEAT = re.compile(r"(.*)×(\d+)(?:\.\.(\d+))?")
_BYTE = re.compile("⟨(..)⟩".encode())
_ASCII = [f"⟨{byte:02x}⟩" for byte in range(128)]


class Sweep(NamedTuple):
    suffix: str
    mode: str
    texts: list[bytes]


def _fillers(hole, lists):
    for option in hole.split("¦"):
        if repeat := _REPEAT.fullmatch(option):
            counts = range(int(repeat[2]), int(repeat[3] or repeat[2]) + 1)
            yield from (repeat[1] * count for count in counts)
        else:
            yield from lists.get(option.rstrip("′"), [option])


def expand(template, lists):
    """Every way to fill the holes. Holes that are written alike are filled alike."""
    pieces = _HOLE.split(template)
    holes = list(dict.fromkeys(pieces[1::2]))
    for choice in itertools.product(*(_fillers(hole, lists) for hole in holes)):
        filled = pieces.copy()
        filled[1::2] = [choice[holes.index(hole)] for hole in pieces[1::2]]
        yield "".join(filled).replace("⏎", "\n")


def _encoded(text):
    return _BYTE.sub(lambda byte: bytes.fromhex(byte[1].decode()), text.encode())


def _function(body, suffix, mode):
    parameters = "a: int, b, c" if mode == "typed" else "a, b, c"
    if suffix == ".py":
        return f"def f({parameters}):\n{textwrap.indent(body, '    ')}\n"
    return f"async function* f({parameters}) {{\n{body}\n}}\n"


def _sweeps(path):
    head, *sections = path.read_text("utf-8").split("\n== ")
    lists = {"ASCII": _ASCII}
    for name, sign, members in re.findall(r"(?m)^(\w+) (=|:) (.*(?:\n  .*)*)", head):
        members = members.replace("\n  ", " " if sign == ":" else "¦")
        lists[name] = members.split() if sign == ":" else list(_fillers(members, lists))
    for section in sections:
        heading, *templates = filter(None, section.split("\n"))
        title, _, how = heading.rpartition(": ")
        mode, *suffixes = how.split()
        texts = [text for template in templates for text in expand(template, lists)]
        for suffix in suffixes:
            files = texts
            if mode in ("body", "typed"):
                files = ["".join(_function(text, suffix, mode) for text in texts)]
            yield f"{suffix} {mode}: {title}", Sweep(suffix, mode, list(map(_encoded, files)))


@functools.cache
def sweeps():
    found = [sweep for path in sorted(HERE.glob("*.txt")) for sweep in _sweeps(path)]
    assert len(dict(found)) == len(found), "two sweeps share a heading"
    return dict(found)
