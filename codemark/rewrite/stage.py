"""Rewrite mode's place in the pipeline: before guided marking, which finishes every unit."""

from __future__ import annotations

from collections.abc import Sequence

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.gate.gate import Gate
from codemark.gate.jobs import FileJob
from codemark.models.choice import ModelChoice
from codemark.project.discovery import Project
from codemark.project.keys import Key
from codemark.rewrite.journal import Journal
from codemark.rewrite.paraphrase import paraphrase
from codemark.rewrite.prompting import Prompts
from codemark.rewrite.reflexion import Reflexion
from codemark.rewrite.writer import Writer
from codemark.scheme.space import Signal


def _is_prose(file: FileJob) -> bool:
    return file.language.reader.name == "prose"


def allow_untested(files: Sequence[FileJob], requested: bool, progress: Progress) -> None:
    """With no tests, a free rewrite of code may go only into a copy, and only on request."""
    if all(map(_is_prose, files)):
        return
    if not requested:
        raise CodemarkError(
            "rewrite mode needs tests to check the model's work; pass --test-command, or both "
            "--no-tests and --output for an unchecked copy"
        )
    progress.notice("warning: these rewrites are untested, and some will behave differently")


def rewrite(
    files: Sequence[FileJob],
    gate: Gate,
    signal: Signal,
    model: ModelChoice,
    project: Project,
    key: Key,
    progress: Progress,
    *,
    in_place: bool,
) -> None:
    config = project.config
    if model.model is None:
        if config.model:
            raise CodemarkError("builtin cannot rewrite; name a language model with --model")
        progress.notice("nothing is rewritten without a language model; marking in guided mode")
        return
    if not config.strength:
        return
    prompts = Prompts(project.root / config.prompts if config.prompts else None, progress.notice)
    journal = Journal(project.root, key, in_project=in_place)
    writer = Writer(model.model, prompts, journal, signal, config, model.budget)
    if code := [job for file in files if not _is_prose(file) for job in file.open_units]:
        Reflexion(writer, gate, progress).run(code)
        for job in code:
            job.rewrite = job.accepted.text if job.changed else None
    if prose := [job for file in files if _is_prose(file) for job in file.open_units]:
        paraphrase(prose, writer, gate, progress)
    if model.budget.is_spent:
        progress.notice("the time budget ran out before the model had finished; raise it for more")
    else:
        journal.close()
    progress.notice(f"every attempt is logged in {journal.log}")
