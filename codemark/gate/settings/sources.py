"""The files in which a project configures its tools, and the commands with which it runs them."""

from __future__ import annotations

import configparser
import contextlib
import fnmatch
import functools
import json
import os
import re
import shlex
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from codemark.base.textfile import decode_any
from codemark.gate.settings.literals import read_json

_SCRIPTS = (
    "tox.ini setup.cfg Makefile makefile justfile Justfile .gitlab-ci.yml .github/workflows/*.y*ml"
)
_TASKS = (
    "package.json:scripts package.json:lint-staged .lintstagedrc .lintstagedrc.json tox.toml "
    "pyproject.toml:tool.tox pyproject.toml:tool.hatch.envs pyproject.toml:tool.poe "
    "pyproject.toml:tool.pdm.scripts pyproject.toml:tool.taskipy pyproject.toml:tool.pixi"
)
_REQUIREMENTS = "pyproject.toml setup.py .pre-commit-config.yaml *requirements*.* requirements/*"
_HOOKS = {
    "ruff": "ruff check",
    "ruff-check": "ruff check",
    "ruff-format": "ruff format",
    "black-jupyter": "black",
    **{f"biome-{job}": f"biome {job}" for job in ("check", "ci", "lint", "format")},
}
_LAUNCHER = re.compile(
    r"-|-m|--?[a-z-]+|run:?|exec|commands|=|\w+=.*|npx|pnpm|yarn|bunx|uvx?|poetry|pdm|pipenv|hatch"
    r"|cross-env|.*python[\d.]*}?|\$[({]\w+[)}]"
)
_INI = (".ini", ".cfg", ".flake8", "pylintrc", ".coveragerc")


def listed(value: object) -> list[str]:
    """A setting that is a list, or a string of items between commas or spaces."""
    if isinstance(value, str):
        return re.findall(r"[^\s,]+", re.sub(r"#.*", "", value))
    return [str(item) for item in value] if isinstance(value, list) else []


def table(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _commands_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        if isinstance(value, list) and all(isinstance(word, str) for word in value):
            yield shlex.join(word for word in value if " " not in word)
        for member in value.values() if isinstance(value, dict) else value:
            yield from _commands_in(member)


def invocations(script: str) -> Iterator[list[str]]:
    """The words of each command in a script, from the name of the program that does the work."""
    for line in re.split(r"\n|&&|\|\||;", script.replace("\\\n", " ")):
        with contextlib.suppress(ValueError):
            words = shlex.split(line.strip().lstrip("@"), comments=True)
            while words and _LAUNCHER.fullmatch(words[0]):
                del words[0]
            if words:
                yield [words[0].rpartition("/")[2], *words[1:]]


def options_among(words: Sequence[str], wanted: str) -> list[tuple[str, str | None]]:
    """The wanted options, with their values. In `wanted`, one that takes a value ends in `=`."""
    found: list[tuple[str, str | None]] = []
    known = wanted.split()
    for word, following in zip(words, [*words[1:], ""], strict=False):
        name, equals, value = word.partition("=")
        value = value if equals else following
        if f"{name}=" in known and value and not re.search(r"[{$]", value):
            found.append((name, value))
        elif word in known:
            found.append((word, None))
    return found


def _parsed(name: str, text: str) -> object:
    if name.endswith(".toml"):
        return tomllib.loads(text)
    if name.endswith(_INI):
        parser = configparser.RawConfigParser(strict=False, allow_no_value=True)
        parser.read_string(text)
        return {section: dict(parser[section]) for section in parser.sections()}
    if name.endswith((".json", ".jsonc")) or text.lstrip().startswith(("{", "/")):
        with contextlib.suppress(ValueError):
            return json.loads(text)
        return read_json(text)
    return yaml.safe_load(text)


def repository_top(root: Path) -> Path:
    return next((folder for folder in (root, *root.parents) if (folder / ".git").exists()), root)


class Sources:
    """A *place* is a file's name or pattern, perhaps with a section: `setup.cfg:flake8`."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.unreadable: list[Path] = []
        self._top = repository_top(root)
        self.text = functools.cache(self._text)
        self.data = functools.cache(self._data)
        self.files = functools.cache(self._files)
        self._names = functools.cache(self._find_name)
        self._commands = functools.cache(self._read_commands)

    def _text(self, path: Path) -> str:
        try:
            return decode_any(path.read_bytes()) if os.path.isfile(path) else ""
        except OSError:
            self.unreadable.append(path)
            return ""

    def _data(self, path: Path) -> dict[str, Any]:
        try:
            return table(_parsed(path.name, text)) if (text := self.text(path)).strip() else {}
        except (ValueError, configparser.Error, yaml.YAMLError, RecursionError):
            self.unreadable.append(path)
            return {}

    def _files(self, folder: Path, patterns: str) -> list[Path]:
        return [p for name in patterns.split() for p in sorted(folder.glob(name)) if p.is_file()]

    def above(self, path: Path) -> list[Path]:
        """The folders whose settings can apply to a file, the nearest first."""
        return [folder for folder in path.parents if folder.is_relative_to(self._top)]

    def section(self, path: Path, name: str = "") -> Any:
        found: Any = self.data(path)
        for key in [name] if name in found else filter(None, name.split(".")):
            found = table(found).get(key)
        return found

    def places(self, folder: Path, places: str) -> Iterator[tuple[Path, str]]:
        """The file and the section of each place that exists in the folder."""
        for place in places.split():
            pattern, _, name = place.partition(":")
            for file in self.files(folder, pattern):
                if not name or self.section(file, name) is not None:
                    yield file, name
                elif name.endswith("*") and fnmatch.filter(map(str, self.data(file)), name):
                    yield file, ""

    def nearest(self, path: Path, places: str) -> tuple[Path, str] | None:
        return next((one for f in self.above(path) for one in self.places(f, places)), None)

    def _read_commands(self, folder: Path) -> list[list[str]]:
        scripts = list(map(self.text, self.files(folder, _SCRIPTS)))
        for place in self.places(folder, _TASKS):
            scripts += _commands_in(self.section(*place))
        for call in re.findall(r"\.run\(([^)]*)", self.text(folder / "noxfile.py")):
            scripts.append(shlex.join(re.findall(r"""["']([^"']*)["']""", call)))
        repositories = self.data(folder / ".pre-commit-config.yaml").get("repos")
        for repository in repositories if isinstance(repositories, list) else ():
            hooks = table(repository).get("hooks")
            for hook in map(table, hooks if isinstance(hooks, list) else ()):
                name = str(hook.get("id"))
                program = hook.get("entry") or _HOOKS.get(name, name)
                scripts.append(f"{program} {shlex.join(listed(hook.get('args')))}")
        return [words for script in scripts for words in invocations(script)]

    def commands(self, path: Path, program: str = "") -> list[tuple[Path, list[str]]]:
        """Where and how the project's hooks, tasks and CI run a program, or any."""
        return [
            (folder, words)
            for folder in self.above(path)
            for words in self._commands(folder)
            if program in ("", words[0])
        ]

    def options(self, path: Path, program: str, wanted: str) -> list[tuple[str, str | None]]:
        """The wanted options of the first command that runs the program with any."""
        given = (options_among(words, wanted) for _, words in self.commands(path, program))
        return next(filter(None, given), [])

    def requires(self, path: Path, package: str) -> bool:
        """Whether a list of the project's Python dependencies names the package."""
        return any(self._names(folder, package) for folder in self.above(path))

    def _find_name(self, folder: Path, package: str) -> bool:
        name = re.compile(rf"(?im)^[^#\n]*\b{package.replace('-', '[-_]')}\b")
        files = self.files(folder, f"{_REQUIREMENTS} {_SCRIPTS}")
        return any(name.search(text) for text in map(self.text, files))
