"""The commands that build and test code in a compiled language."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from codemark.base import process
from codemark.languages import name_of
from codemark.languages.markable import read_source

_BUILD_FOLDER = "codemark-build"
"""Not the user's own, whose cache holds the paths of the real files."""
_COMPILES = re.compile(rb"\b(CC|CXX|CFLAGS|CXXFLAGS|cc|gcc|clang)\b|[gc]\+\+|\.o\b")
Commands = list[list[str]]


class System(NamedTuple):
    languages: str
    manifests: str
    program: str
    commands: Callable[[Path, str, Path], Commands]
    """From the manifest, the program, and the manifest's path from the root. Empty if unfit."""
    outermost: bool = False
    """Whether a manifest further up takes in those below it."""
    wrapper: str = ""


def _cmake(manifest: Path, program: str, relative: Path) -> Commands:
    build, jobs = (relative.parent / _BUILD_FOLDER).as_posix(), str(os.cpu_count() or 1)
    return [
        [program, "-S", relative.parent.as_posix(), "-B", build],
        [program, "--build", build, "--parallel", jobs],
        [program, "-E", "chdir", build, "ctest", "-C", "Debug", "--output-on-failure"],
    ]


def _make(manifest: Path, program: str, relative: Path) -> Commands:
    text, make = read_source(manifest), [program, "-C", relative.parent.as_posix()]
    targets = [
        name for name in ("check", "test") if re.search(rb"(?m)^%s *:" % name.encode(), text)
    ]
    return [make, *([*make, name] for name in targets[:1])] if _COMPILES.search(text) else []


def _dotnet(manifest: Path, program: str, relative: Path) -> Commands:
    """`dotnet test` alone would not compile a project that has no tests."""
    project = f"./{relative.as_posix()}"
    return [
        [program, "build", project, "--disable-build-servers"],
        [program, "test", project, "--no-build"],
    ]


def _plain(arguments: str) -> Callable[[Path, str, Path], Commands]:
    def commands(manifest: Path, program: str, relative: Path) -> Commands:
        places = {"FILE": relative.as_posix(), "FOLDER": relative.parent.as_posix()}
        return [[program, *(places.get(word, word) for word in arguments.split())]]

    return commands


_GRADLE = _plain("--no-daemon -q -p FOLDER test")
SYSTEMS = (
    System("go", "go.mod", "go", _plain("-C FOLDER test ./...")),
    System("rust", "Cargo.toml", "cargo", _plain("test --quiet --manifest-path FILE")),
    System("java", "pom.xml", "mvn", _plain("-B -q -f FILE test"), True, "mvnw"),
    System("java", "settings.gradle settings.gradle.kts", "gradle", _GRADLE, wrapper="gradlew"),
    System("java", "build.gradle build.gradle.kts", "gradle", _GRADLE, wrapper="gradlew"),
    System("csharp", "*.sln *.slnx", "dotnet", _dotnet),
    System("csharp", "*.csproj", "dotnet", _dotnet),
    System("c cpp", "CMakeLists.txt", "cmake", _cmake, True),
    System("c cpp", "GNUmakefile Makefile makefile", "make", _make, True),
)
"""A file belongs to the first that has a manifest above it."""


class Build(NamedTuple):
    command: str
    paths: list[Path]
    lacks: str | None
    """The program, if it is not installed."""


def _manifest(system: System, folder: Path, root: Path) -> Path | None:
    found = [
        manifest
        for above in (folder, *folder.parents)
        if above.is_relative_to(root)
        for pattern in system.manifests.split()
        for manifest in sorted(above.glob(pattern))[:1]
        if manifest.is_file() and system.commands(manifest, "", Path())
    ]
    outermost = [one for one in found if one.parent == found[-1].parent]
    return next(iter(outermost if system.outermost else found), None)


def builds_of(root: Path, marked: Sequence[Path], env: Mapping[str, str]) -> Iterator[Build]:
    left = list(marked)
    for system in SYSTEMS:
        own = [path for path in left if name_of(path) in system.languages.split()]
        manifests = {f: _manifest(system, f, root) for f in {path.parent for path in own}}
        for manifest in sorted({one for one in manifests.values() if one}):
            paths = [path for path in own if manifests[path.parent] == manifest]
            left = [
                path for path in left if manifests.get(path.parent) != manifest or path not in own
            ]
            program, wrapper = system.program, None
            if system.wrapper and (wrapper := shutil.which(system.wrapper, path=manifest.parent)):
                program = os.path.join(".", Path(wrapper).relative_to(root))
            is_there = wrapper or shutil.which(program, path=env.get("PATH"))
            commands = system.commands(manifest, program, manifest.relative_to(root))
            yield Build(
                " && ".join(map(process.quoted, commands)), paths, None if is_there else program
            )
