"""Bits of freedom: log2 of the number of ways in which guided marking could write a file.

A form site that can be flipped counts one bit, and a variable log2 of its acceptable names. It
is an estimate: choices are taken as independent, and each function may gain one variable.
"""

from __future__ import annotations

import contextlib
import math
from pathlib import Path

from codemark import Key
from codemark.gate.jobs import FileJob
from codemark.languages.edits import Unsafe
from codemark.languages.naming.candidates import candidates
from codemark.marking import pipeline
from codemark.marking.request import Request
from codemark.project.config import Config
from evaluation.texts import Corpus

_NEW = "unnamed_value"


def _names_for_a_new_variable(file: FileJob, unit: bytes) -> int:
    """How many names the first value that can be given a variable could have."""
    for named in file.language.with_new_variable(unit, _NEW, file.style):
        for variable in file.language.variables(named, file.style):
            if variable.name == _NEW:
                variable.binding = variable.binding._replace(name="x")
                if found := candidates(variable, wordy=True):
                    return len(found)
    return 0


def _bits(file: FileJob) -> float:
    contexts, names = set(), 0.0
    for job in file.open_units:
        for reading in file.language.reader.read(job.original)[1]:
            for site in reading.sites:
                with contextlib.suppress(Unsafe):
                    if file.language.flip(site, file.style):
                        contexts.add(site.context)
        for variable in file.language.variables(job.original, file.style):
            names += math.log2(1 + len(candidates(variable, wordy=True)))
        names += math.log2(1 + _names_for_a_new_variable(file, job.original))
    return len(contexts) + names


def bits_of_freedom(corpus: Corpus) -> list[float]:
    """For each file. No key plays a part, though the pipeline asks for one."""
    bits: dict[Path, float] = {}
    with corpus.unpacked() as (top, projects):
        for root, paths in projects.items():
            _, selection = pipeline.select(Request(root, paths, Key.generate(), Config()))
            selection.survey()
            bits |= {file.path: _bits(file) for file in selection.files}
    return [bits.get(top / name, 0.0) for name in corpus.texts]
