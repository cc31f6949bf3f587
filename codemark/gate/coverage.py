"""Measure the coverage that a project enforces, so that no edit lowers it."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from codemark.base import process
from codemark.gate.runners import Command
from codemark.gate.scratch import Scratch
from codemark.gate.settings.objections import MORE_BRANCHES, Objection
from codemark.gate.settings.sources import Sources
from codemark.gate.tools.findings import Finding
from codemark.languages import name_of
from codemark.project.environment import installed

UNMEASURED = Objection(sometimes=f"{MORE_BRANCHES} guard-clause")
"""These give a line or a branch of its own to what no test may reach."""
_PYTHON_FILES = "pyproject.toml setup.cfg tox.ini pytest.ini .pytest.ini pytest.toml .coveragerc"
_FIGURE = r"fail[-_]under\W+0*([1-9][\d.]*)"
_C8 = r"""check-?coverage(?!\W+false)|\bc8\b.* --100\b|"100"\W+true"""
# For each language: the files that may enforce a figure, and how they say so.
_ENFORCED = {
    "python": (_PYTHON_FILES, _FIGURE),
    "javascript": (
        "package.json .c8rc* .nycrc* nyc.config.* jest.config.* vitest.config.* vite.config.*",
        rf"{_C8}|coverageThreshold|\bthresholds\b",
    ),
}
_PYTHON_TESTS = re.compile(
    r"(?:([^;&|]*python[\d.]*(?:\.exe)?['\"]?) -m |)((?:pytest|unittest)\b[^;&|]*)"
)
# Runners that measure, and the options with which they write lcov.info into a folder.
_RUNNERS = {
    r"\bjest\b": "--coverage --coverageReporters=lcovonly --coverageDirectory={}",
    r"\bvitest\b": "--coverage.enabled --coverage.reporter=lcovonly --coverage.reportsDirectory={}",
}
_WRAPPERS = {"c8": "--reports-dir", "nyc": "--report-dir"}


def _said(sources: Sources, path: Path, files: str) -> str:
    """The text of these settings, and every command of the project's."""
    texts = [sources.text(file) for at in sources.above(path) for file in sources.files(at, files)]
    texts += [" ".join(words) for _, words in sources.commands(path)]
    return re.sub(r"(?m)^\s*(#|//).*", "", "\n".join(texts))


def enforced(sources: Sources, path: Path, command: str = "") -> re.Match[str] | None:
    files, pattern = _ENFORCED.get(name_of(path) or "", ("", "(?!)"))
    return re.search(pattern, f"{command}\n{_said(sources, path, files)}", re.IGNORECASE)


@dataclass(frozen=True)
class Meter:
    line: str
    """The test command, made to measure."""
    report: str | None
    """Writes lcov.info into `output`, unless the tests do. It fails below the figure."""
    folder: Path
    output: Path
    variables: Mapping[str, str]

    def reset(self) -> None:
        shutil.rmtree(self.output, ignore_errors=True)
        self.output.mkdir()

    def read(self, scratch: Scratch, timeout: float) -> tuple[set[Path], list[Finding]]:
        """The files that were measured, and what the tests missed."""
        found = []
        if self.report and scratch.run(self.report, timeout, self.folder, **self.variables).status:
            found.append(Finding(None, 0, "below", "the figure that the project enforces"))
        lcov, path, measured = self.output / "lcov.info", None, set()
        for line in lcov.read_text("utf-8", "replace").splitlines() if lcov.exists() else ():
            kind, _, rest = line.partition(":")
            fields = rest.split(",")
            if kind == "SF":
                path = scratch.original(rest, self.folder)
            elif path and kind == "DA" and fields[1] != "0":
                measured.add(path)
            elif path and (kind == "DA" or (kind == "BRDA" and fields[-1] in "0-")):
                what = "a line" if kind == "DA" else "a branch"
                found.append(Finding(path, int(fields[0]), what, "that no test runs"))
        return measured, found


def _python_meters(
    command: Command, said: str, figure: str, scratch: Scratch, output: Path
) -> Iterator[Meter]:
    plain = _PYTHON_TESTS.fullmatch(command.line)
    found = (installed(name, scratch.real, scratch.environment) for name in ("python", "python3"))
    python = (
        plain[1] if plain and plain[1] else process.quoted([next(filter(None, found), "python")])
    )
    coverage = f"{python} -m coverage"
    if scratch.run(f"{coverage} --version", 60).status != 0:
        return
    line = command.line
    if plain and "--cov" not in line and not re.search(r"addopts[^=]*=(.|\n[ \t]+)*--cov\b", said):
        branch = " --branch" * bool(re.search(r"--(cov-)?branch\b", said))
        line = f"{coverage} run{branch} -m {plain[2]}"
    lcov = process.quoted(["lcov", "-i", f"--fail-under={figure}", "-o", output / "lcov.info"])
    report = f"({coverage} combine --append || echo) && {coverage} {lcov}"
    yield Meter(line, report, scratch.real, output, {"COVERAGE_FILE": str(output / "data")})


def _javascript_meters(command: Command, scratch: Scratch, output: Path) -> Iterator[Meter]:
    wrappers = {name: installed(name, command.folder, scratch.environment) for name in _WRAPPERS}
    used = [name for name in wrappers if re.search(rf"\b{name}\b", command.script)]
    for runner, options in () if used else _RUNNERS.items():
        if command.ends_in(runner):
            line = command.plus(*(option.format(output) for option in options.split()))
            yield Meter(line, None, command.folder, output, {})
    for name in used or wrappers:
        if (program := wrappers[name]) and (used or command.folder == scratch.real):
            words = [program, "report", "--reporter=lcovonly", _WRAPPERS[name], output]
            wrapper = "" if used else process.quoted([program, "--check-coverage=false"]) + " "
            # c8 would look for its raw data in the folder of the report.
            raw = {"NODE_V8_COVERAGE": str(output / "raw")} if name == "c8" else {}
            yield Meter(wrapper + command.line, process.quoted(words), command.folder, output, raw)


def meter_for(
    command: Command, paths: Sequence[Path], sources: Sources, scratch: Scratch, output: Path
) -> Meter | None:
    """A way to measure this command, if it tests files whose coverage is enforced."""
    language = "javascript" if re.match(r"(npm|npx|node|yarn|pnpm)\b", command.line) else "python"
    for path in paths:
        if name_of(path) == language and (figure := enforced(sources, path, command.script)):
            if language == "javascript":
                return next(_javascript_meters(command, scratch, output), None)
            said = _said(sources, path, _PYTHON_FILES)
            return next(_python_meters(command, said, figure[1], scratch, output), None)
    return None
