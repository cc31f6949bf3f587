"""A model's names for the variables that the lexicon has no equal for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from codemark.base.identifiers import split
from codemark.base.progress import Progress
from codemark.gate.jobs import FileJob, UnitJob
from codemark.languages.naming.candidates import candidates
from codemark.languages.naming.faithful import is_faithful
from codemark.languages.naming.variables import Variable
from codemark.languages.naming.words import meaning
from codemark.models.choice import ModelChoice
from codemark.models.synonyms import Naming, propose_names

Suggestions = Mapping[UnitJob, Mapping[str, Sequence[str]]]


COSTLIEST = 0.35


def known_equals(variable: Variable) -> list[str]:
    """The lexicon's names that read as well as the variable's own."""
    old = variable.name
    return [
        name
        for name, cost in candidates(variable).items()
        if cost <= COSTLIEST or meaning(split(name)) == meaning(split(old))
        if is_faithful(old, name)
    ]


def _naming(job: UnitJob) -> Naming:
    language = job.file.language
    variables = language.variables(job.base, job.file.style)
    names = dict.fromkeys(variable.name for variable in variables if not known_equals(variable))
    return Naming(job.base.decode(), language.dialect.fence, tuple(names))


def suggest(files: Sequence[FileJob], model: ModelChoice, progress: Progress) -> Suggestions:
    if model.model is None:
        return {}
    jobs = [job for file in files for job in file.open_units]
    jobs.sort(key=lambda job: -len(job.base))  # A time budget reaches these first.
    progress.stage("Asking the model for names", len(jobs))
    found = propose_names(model, [_naming(job) for job in jobs], progress.advance)
    return dict(zip(jobs, found, strict=True))
