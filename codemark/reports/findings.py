"""The copies that reports show, and in what order."""

from __future__ import annotations

import functools
import os
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from codemark.registry.index import Index
from codemark.verifying import registries
from codemark.verifying.informing import Weighed
from codemark.verifying.pipeline import Examination

_ORDER = ("marked", "unproven", "unmarked")


def root_of(index: Index) -> Path | None:
    """The project that a registry describes, unless the file was handed over by itself."""
    return registries.root_of(index.registry.path)


def sources_of(index: Index) -> list[str]:
    paths = dict.fromkeys(line.path for line in index.registry.lines)
    return [unquote(path, errors="surrogateescape") for path in paths]


def copies_of(examination: Examination) -> list[Weighed]:
    """The strongest or the longest first. Registered files are no copies of themselves.

    None carries the mark unless the whole search found it: one file of many may do so by chance.
    """
    if not examination.copies:
        return []
    own = {
        os.path.join(os.path.realpath(root), os.path.normpath(source))
        for index in examination.indexes
        if (root := root_of(index))
        for source in sources_of(index)
    }

    @functools.cache
    def is_own(file: int) -> bool:
        suspect = examination.files[file].suspect
        return not suspect.commit and os.path.realpath(suspect.path.replace("\0", "")) in own

    copies = [one for one in examination.copies if not is_own(one.file)]
    if examination.result.verdict != "marked":
        copies = [
            replace(one, copy=replace(one.copy, outcome="unproven"))
            if one.copy.outcome == "marked"
            else one
            for one in copies
        ]
    return sorted(
        copies,
        key=lambda one: (
            not one.located.stands_alone,
            _ORDER.index(one.copy.outcome),
            one.copy.log10_p if one.copy.outcome == "marked" else 0,
            one.copy.start_line - one.copy.end_line,
        ),
    )
