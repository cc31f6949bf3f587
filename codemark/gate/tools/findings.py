"""Read what tools print. A reader raises ValueError if the tool did not get to check the code."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

Entry = tuple[str, int, str, str]
"""A file's name, a line, a code and a message."""
Reader = Callable[[str], Iterator[Entry]]
UNREADABLE = "unreadable"
"""The code of a finding which means that the tool saw nothing else in the file."""

_NAME = r"(?P<name>(?:[A-Za-z]:)?[^:\n]+?)"
_ANY_PLACE = re.compile(
    r"""(?:File "(?P<quoted>[^"]+)", line |(?P<name>(?:[A-Za-z]:(?=\\))?[^\s:()'"=]+\.\w+)[:(])"""
    r"(?P<line>\d+)"
)
_SPACED_PLACE = re.compile(rf"\s*(?:--> )?{_NAME}[:(](?P<line>\d+)")
_UNDER_A_HEADING = re.compile(r"\s+(\d+):\d+\s+(.*)")


@dataclass(frozen=True)
class Finding:
    path: Path | None
    line: int
    code: str
    message: str


def _json(output: str) -> Any:
    """The JSON in an output that may hold warnings too."""
    for start in re.finditer(r"(?m)^[\[{]", output):
        with contextlib.suppress(ValueError):
            return json.JSONDecoder().raw_decode(output, start.start())[0]
    raise ValueError


def by_pattern(pattern: str, fatal: str = "(?!)") -> Reader:
    """For a finding on each line. `NAME` in the pattern stands for a file's name."""
    compiled = re.compile(pattern.replace("NAME", _NAME), re.MULTILINE)

    def read(output: str) -> Iterator[Entry]:
        if re.search(fatal, output, re.MULTILINE):
            raise ValueError
        for found in compiled.finditer(output):
            yield found["name"], int(found["line"]), found["code"] or "", found["message"]

    return read


def ruff(output: str) -> Iterator[Entry]:
    for found in _json(output):
        yield found["filename"], found["location"]["row"], found["code"] or "", found["message"]


def pylint(output: str) -> Iterator[Entry]:
    for found in _json(output):
        code = UNREADABLE if found["type"] == "fatal" else found["symbol"]
        yield found["path"], found["line"], code, found["message"]


def pyright(output: str) -> Iterator[Entry]:
    for found in _json(output)["generalDiagnostics"]:
        if found["severity"] != "information":
            line = found["range"]["start"]["line"] + 1 if "range" in found else 0
            yield found["file"], line, found.get("rule", ""), found["message"]


def eslint(output: str) -> Iterator[Entry]:
    for file in _json(output):
        for found in file["messages"]:
            code = UNREADABLE if found.get("fatal") else found.get("ruleId") or ""
            if "line" in found or code:
                yield file["filePath"], found.get("line", 0), code, found["message"]


def biome(output: str) -> Iterator[Entry]:
    pattern = r"(?m)^::(?:error|warning|notice) title=([^,]*),file=(.*?),line=(\d+),.*?::(.*)"
    for code, name, line, message in re.findall(pattern, output):
        yield unquote(name), int(line), code, unquote(message)


def anything(output: str, resolve: Callable[[str], Path | None]) -> Iterator[Finding]:
    """Each line that names a place in one of the project's files, in any of the usual ways."""
    heading, previous = None, ""
    for line in (line[:1000] for line in output.splitlines()):
        for found in filter(None, [_SPACED_PLACE.match(line), *_ANY_PLACE.finditer(line)]):
            if path := resolve(found["name"] or found["quoted"]):
                message = previous if "-->" in line else line[found.end() :].lstrip(":,)0123456789")
                yield Finding(path, int(found["line"]), "", message.strip())
                break
        else:
            if heading and (below := _UNDER_A_HEADING.fullmatch(line)):
                yield Finding(heading, int(below[1]), "", below[2])
            elif line[:1].strip():
                heading = resolve(line.strip())
        previous = line
