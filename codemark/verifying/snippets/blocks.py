"""A text that was found inside another."""

from __future__ import annotations

import re
from typing import NamedTuple

from codemark.languages import BY_SUFFIX

_SUFFIX_OF = dict(
    pair.split("=")
    for pair in """python=py python2=py python3=py py3=py pycon=py ipython=py ipython3=py
    javascript=js node=js babel=jsx typescript=ts typescriptreact=tsx javascriptreact=jsx c++=cpp
    csharp=cs rust=rs ruby=rb kotlin=kt golang=go shell=sh julia=jl coffeescript=coffee""".split()
)
_WORD = re.compile(r"[\w+]+")


class Block(NamedTuple):
    text: str
    suffix: str
    """What its surroundings say that it is, if anything."""
    lines_before: int


def suffix_of(path: str) -> str:
    _, dot, ending = path.rpartition("/")[2].rpartition(".")
    return dot + ending.lower() if dot and ending.isalnum() else ""


def named_suffix(language: str) -> str:
    return "." + _SUFFIX_OF.get(language.lower(), language.lower())


def labelled_suffix(label: str) -> str:
    """The language in a label such as `js title="x"`, `{.python}` or `12:30:src/a.ts`."""
    first, *_ = *label.split(None, 1), ""
    suffixes = [suffix_of(first), *map(named_suffix, _WORD.findall(label[:200]))]
    return next((suffix for suffix in suffixes if suffix in BY_SUFFIX), "")


def unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
