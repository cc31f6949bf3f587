"""From the user's paths to the files and units that need marking."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile
from codemark.gate.jobs import FileJob, Proposal, UnitJob
from codemark.languages import markable_for, name_of
from codemark.languages.edits import DENSE
from codemark.languages.markable import Markable, Survey
from codemark.languages.optout import OPTED_OUT
from codemark.marking import scope
from codemark.project.config import Config
from codemark.project.discovery import Exclusions, Project, files_under
from codemark.project.git import sparse
from codemark.project.record import Record

LARGEST_FILE = 2 << 20


def unit_digests(source: bytes, language: Markable, record: Record) -> list[str]:
    scanner = language.reader.scanner
    units = [unit for unit in language.units(source) if unit.frozen != OPTED_OUT]
    return [record.digest(unit.text(source), scanner) for unit in units]


@dataclass
class Selection:
    root: Path
    config: Config
    record: Record
    left_out: Sequence[Path] = ()
    """Folders that are no part of the project, such as the output."""
    force: bool = False
    opting_in: bool = True
    """Whether to take the languages that the project has not begun to mark."""
    files: list[FileJob] = field(default_factory=list)
    skipped: dict[Path, str] = field(default_factory=dict)
    everything: dict[Path, None] = field(default_factory=dict)
    """All files under the user's paths, in any language or none."""
    failed: set[Path] = field(default_factory=set)
    """Those of the skipped files whose marks could not be saved."""
    recorded: set[Path] = field(default_factory=set)
    """The files that hold a unit which is in the record."""

    def __post_init__(self) -> None:
        self._exclusions = Exclusions(self.root, self.config)

    def add(self, path: Path, *, named: bool = True) -> None:
        """Take a file or folder. One that the user has not `named` gets every default exclusion."""
        if not path.is_relative_to(self.root):
            raise CodemarkError(
                f"{path} lies outside the project at {self.root}; mark each project by itself"
            )
        asked = (path if path.is_dir() else path.parent) if named else self.root
        for file in files_under(path, self.root, self.left_out):
            if file not in self.everything:
                self.everything[file] = None
                self._consider(file, asked, named=named and file == path)
        if named and path in self.everything and not markable_for(path, self.config):
            self.skipped[path] = scope.why_unmarkable(path)

    def add_version(self, path: Path, data: bytes) -> None:
        """Take a file as git holds it, whatever the working tree has."""
        self._consider(path, self.root, data)

    def add_hidden(self, paths: Sequence[Path], *, read: bool) -> None:
        """Files outside a sparse checkout can be read from git, but not marked."""
        wanted = [p for p in paths if scope.is_source(p) or markable_for(p, self.config)]
        if read:
            for path, data in sparse.contents(self.root, wanted).items():
                self.add_version(path, data)
        else:
            for path in wanted:
                reason = self._exclusions.by_name(path, self.root)
                self.skipped[path] = reason or "it lies outside the sparse checkout"

    def _consider(
        self, path: Path, asked: Path, data: bytes | None = None, *, named: bool = False
    ) -> None:
        language = markable_for(path, self.config)
        if language is None and not scope.is_source(path):
            return
        if reason := self._exclusions.by_name(path, asked, named=named):
            self.skipped[path] = reason
        elif language is None:
            self.skipped[path] = scope.why_unmarkable(path)
        elif not self.opting_in and (
            why := scope.why_unchecked(path, self.config, self.record.languages)
        ):
            self.skipped[path] = why
        else:
            self._take(path, language, data)

    def _take(self, path: Path, language: Markable, data: bytes | None) -> None:
        try:
            if data is None and not path.is_file():
                raise ValueError("it is not a regular file")
            if data is None:
                with path.open("rb") as stream:
                    data = stream.read(LARGEST_FILE + 1)
            if len(data) > LARGEST_FILE:
                raise ValueError(f"it is larger than {LARGEST_FILE >> 20} MB")
            self._read_units(path, data, language)
        except OSError as error:
            self.skipped[path] = f"it cannot be read: {error.strerror}"
        except ValueError as error:
            self.skipped[path] = str(error)

    def _read_units(self, path: Path, data: bytes, language: Markable) -> None:
        """Raises ValueError with the reason why the file is skipped."""
        text = TextFile.decode(data)
        source = text.source
        if reason := self._exclusions.by_content(path, source):
            raise ValueError(reason)
        if error := language.syntax_error(source, path):
            raise ValueError(f"it does not parse: {error}")
        file = FileJob(path, text, language)
        for unit in language.units(source):
            own = unit.text(source)
            recorded = self.record.digest(own, language.reader.scanner) in self.record
            if recorded:
                self.recorded.add(path)
            if unit.frozen != OPTED_OUT and (self.force or not recorded):
                file.pending.append(UnitJob(file, unit, Proposal(own), unit.frozen))
        self.files.append(file)

    @functools.cached_property
    def project(self) -> Project:
        found = dict.fromkeys(files_under(self.root, self.root, self.left_out))
        return Project(self.root, self.config, list(found | self.everything), self.left_out)

    def marked_elsewhere(self, *, whole: bool) -> list[Path]:
        """The files with nothing to mark that count towards the project's blind evidence.

        They are the recorded ones, of the `whole` project or among those taken, and generated
        ones that lie among the marked: a copy has those too, and they dilute its mark.
        """
        busy = {file.path for file in self.files if file.open_units}
        listed = filter(self.record.lists, self.project.files if whole else ())
        folders = {path.parent for path in busy}
        skipped = (path for path, why in self.skipped.items() if why == "generated")
        beside = [path for path in skipped if path.parent in folders]
        found = dict.fromkeys([*beside, *sorted(self.recorded), *listed])
        return [path for path in found if path not in busy]

    def survey(self) -> None:
        """Give each file its style, and freeze the units that other code depends on."""
        surveys: dict[str | None, Survey] = {}
        for file in self.files:
            if not file.pending:
                continue
            name = name_of(file.path)
            if name not in surveys:
                peers = [path for path in self.project.files if name_of(path) == name]
                surveys[name] = file.language.survey(
                    self.root, peers, self.config.rename_parameters
                )
            file.style = surveys[name].style(file.path, file.text.source)
            if self.config.profile == "dense":
                file.style = replace(file.style, habits=file.style.habits | {DENSE})
            if self.config.line_length:
                file.style = replace(file.style, line_length=self.config.line_length)
            for job in file.pending:
                frozen = job.left_alone or surveys[name].why_frozen(
                    file.path, job.unit, job.original
                )
                job.left_alone = frozen
