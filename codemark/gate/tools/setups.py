"""Which tools a project uses on which files, and the commands that run them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from codemark.base import process
from codemark.gate.settings.sources import Sources
from codemark.gate.tools.table import TOOLS, Place, Tool
from codemark.languages import name_of
from codemark.project.environment import installed

_LONGEST_COMMAND = 6000
"""Windows' shell takes 8,191 characters."""


@dataclass(frozen=True, eq=False)
class Setup:
    tool: Tool
    folder: Path
    """Where it is run."""
    paths: Sequence[Path]
    command: str | None
    """None if it is not installed."""
    takes_files: bool


def with_files(command: str, folder: Path, paths: Sequence[Path]) -> Iterator[str]:
    """The command with the files' names, as several commands if they are many."""
    names: list[str] = []
    for number, path in enumerate(paths, 1):
        names.append(process.quoted([f"./{path.relative_to(folder).as_posix()}"]))
        if number == len(paths) or sum(map(len, names)) > _LONGEST_COMMAND:
            yield " ".join([command, *names])
            names = []


def _setup(
    tool: Tool,
    sources: Sources,
    place: Place | None,
    folder: Path,
    paths: list[Path],
    env: Mapping[str, str],
) -> Setup:
    whole = tool.whole(sources, place) if tool.whole else None
    program = installed(tool.program, folder, env)
    if program is None or (tool.needs and not installed(tool.needs, folder, env)):
        return Setup(tool, folder, paths, None, whole is None)
    words = [str(program), *(whole or "").split(), *tool.arguments.split()]
    words += tool.told(sources, paths[0])
    for name, value in sources.options(paths[0], tool.program, tool.options):
        words += [name] if value is None else [name, value]
    return Setup(tool, folder, paths, process.quoted(words), whole is None)


def find_setups(sources: Sources, paths: Sequence[Path], env: Mapping[str, str]) -> Iterator[Setup]:
    for tool in TOOLS:
        groups: dict[tuple[Place | None, Path], list[Path]] = {}
        for path in (path for path in paths if name_of(path) in tool.language.split()):
            place = sources.nearest(path, tool.places)
            folders = [place[0].parent] if place else []
            if not tool.compiles:
                folders += [folder for folder, _ in sources.commands(path, tool.program)]
            for folder in folders[:1]:
                inside = folder if folder.is_relative_to(sources.root) else sources.root
                groups.setdefault((place, inside), []).append(path)
        for (place, folder), own in groups.items():
            yield _setup(tool, sources, place, folder, own, env)
