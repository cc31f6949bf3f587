"""The project with some changes on trial, and what is new in a tool's findings about it."""

from __future__ import annotations

import difflib
import functools
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from codemark.base.textfile import TextFile
from codemark.gate.jobs import FileJob, UnitJob
from codemark.gate.narrowing import Fault
from codemark.gate.tools.findings import Finding

_WORD = re.compile(r"[^\W\d]\w*")
_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`""")


class _FileVersion:
    def __init__(self, file: FileJob, texts: Mapping[UnitJob, bytes], saved: bytes) -> None:
        self._file = file
        self._texts = texts
        self.lines = TextFile.decode(saved).source.decode().split("\n")

    @functools.cached_property
    def _unformatted(self) -> list[tuple[str, UnitJob | None, int]]:
        """Each line before any formatter, with its unit and its number there."""
        source, done = self._file.text.source, 0
        pieces: list[tuple[bytes, UnitJob | None]] = []
        for job in sorted(self._file.pending, key=lambda job: job.unit.start):
            start, end, text = job.unit.edit(self._texts[job])
            pieces += [(source[done:start], None), (text, job)]
            done = end
        lines: list[tuple[str, UnitJob | None, int]] = [("", None, 0)]
        for piece, owner in [*pieces, (source[done:], None)]:
            first = owner.unit.before.count(b"\n") if owner else 0
            for number, line in enumerate(piece.decode().split("\n")):
                begun = lines.pop() if number == 0 else ("", None, 0)
                place = (owner, first + number) if owner and line else begun[1:]
                if owner and not line and 0 < number < piece.count(b"\n"):
                    place = (owner, first + number)
                lines.append((begun[0] + line, *place))
        return lines

    @functools.cached_property
    def _origins(self) -> Sequence[int]:
        written = [text for text, _, _ in self._unformatted]
        if written == self.lines:
            return range(len(written))
        matcher = difflib.SequenceMatcher(None, written, self.lines)
        return [
            max(0, min(start + offset, stop - 1))
            for _, start, stop, first, last in matcher.get_opcodes()
            for offset in range(last - first)
        ]

    def place(self, line: int) -> tuple[UnitJob | None, int]:
        inside = 0 < line <= len(self._origins)
        return self._unformatted[self._origins[line - 1]][1:] if inside else (None, 0)


class Version:
    def __init__(
        self,
        files: Sequence[FileJob],
        texts: Mapping[UnitJob, bytes],
        contents: Mapping[Path, bytes],
    ) -> None:
        self.contents = contents
        jobs = {file.path: file for file in files}

        @functools.cache
        def file_at(path: Path | None) -> _FileVersion | None:
            return _FileVersion(jobs[path], texts, contents[path]) if path in jobs else None

        self._file_at = file_at

    def place(self, finding: Finding) -> tuple[UnitJob | None, int]:
        file = self._file_at(finding.path)
        return file.place(finding.line) if file else (None, 0)

    def lines(self, path: Path | None) -> list[str]:
        return file.lines if (file := self._file_at(path)) else []

    def text_at(self, finding: Finding) -> str:
        return "".join(self.lines(finding.path)[finding.line - 1 : finding.line]).strip()


@dataclass(frozen=True)
class Report:
    version: Version
    findings: Sequence[Finding]


_Groups = dict[tuple[Path | None, UnitJob | None, str], list[Finding]]


def _edited_words(new: Version, olds: Iterable[Version]) -> set[str]:
    paths = [(old, p) for old in olds for p in new.contents if old.contents[p] != new.contents[p]]
    lines = (line for old, path in paths for line in {*old.lines(path)} ^ {*new.lines(path)})
    return {word for line in lines for word in _WORD.findall(line)}


def _grouped(report: Report, edited: set[str]) -> _Groups:
    """By file, unit and kind, which stay the same when lines move and variables are renamed."""
    groups: _Groups = defaultdict(list)
    for finding in report.findings:
        words = _WORD.findall(_QUOTED.sub("", finding.message))
        kind = finding.code or " ".join(word for word in words if word not in edited)
        groups[finding.path, report.version.place(finding)[0], kind].append(finding)
    return groups


def new_faults(tool: str, new: Report, olds: Sequence[Report]) -> list[Fault]:
    """The findings beyond what any of the older versions had."""
    uncoded = any(not finding.code for finding in new.findings)
    edited = _edited_words(new.version, (old.version for old in olds)) if uncoded else set()
    earlier = [(old.version, _grouped(old, edited)) for old in olds]
    faults = []
    for key, findings in _grouped(new, edited).items():
        known = max(([v.text_at(f) for f in groups[key]] for v, groups in earlier), key=len)
        if len(findings) <= len(known):
            continue
        for text in known:
            likeness = [
                difflib.SequenceMatcher(None, text, new.version.text_at(finding)).quick_ratio()
                for finding in findings
            ]
            del findings[likeness.index(max(likeness))]
        for finding in findings:
            said = " ".join(f"{finding.code} {finding.message}".split())[:200]
            faults.append(Fault(f"{tool}: {said}", key[2], *new.version.place(finding)))
    return faults
