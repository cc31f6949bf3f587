"""From a template in prompts/ to a chat whose last turn the model continues."""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from string import Template

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any
from codemark.models.model import Turn

_TURN = re.compile(r"^\[(system|user|assistant)\][ \t]*\n", re.MULTILINE)
_RETIRED = ("edits-*.txt", "refactor-excerpt.txt", "fix-excerpt.txt")


class Prompts:
    def __init__(self, folder: Path | None, notice: Callable[[str], None]) -> None:
        """Files in `folder` replace the built-in ones of the same name."""
        if folder and not folder.is_dir():
            raise CodemarkError(f"prompts: {folder} is not a folder; correct the setting")
        self._folder = folder
        retired = sorted(f.name for name in _RETIRED for f in (folder.glob(name) if folder else ()))
        if retired:
            notice(f"prompts: {', '.join(retired)} no longer used; functions are rewritten whole")

    def template(self, name: str) -> str:
        """Empty if there is no such file."""
        own = self._folder / f"{name}.txt" if self._folder else None
        file = own if own and own.is_file() else resources.files("codemark.prompts") / f"{name}.txt"
        return decode_any(file.read_bytes()).replace("\r\n", "\n") if file.is_file() else ""

    def chat(self, name: str, values: dict[str, str]) -> list[Turn]:
        examples = self.template(f"examples-{values.get('language')}")
        _, *pieces = _TURN.split(self.template(name).replace("$examples\n", examples))
        if pieces[-2:-1] != ["assistant"]:
            raise CodemarkError(f"the prompt {name}.txt must end with an [assistant] turn")
        try:
            texts = [Template(text.rstrip("\n")).substitute(values) for text in pieces[1::2]]
        except (KeyError, ValueError) as error:
            known = ", ".join(f"${value}" for value in values)
            raise CodemarkError(
                f"the prompt {name}.txt has an unknown field ({error}); use {known}, or $$ for $"
            ) from None
        return list(map(Turn, pieces[::2], texts))
