"""Source files held in memory: marked by the product, and weighed by its verifier."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

import numpy as np
import tomlkit

import codemark
from codemark import Key
from codemark.evidence.scan import Finding, Scan
from codemark.registry.store import REGISTRY_FILE
from codemark.scheme.space import UNTAGGED, Permutation
from codemark.verifying.reading import read
from evaluation.common import without_notices
from evaluation.corpora import Project, Task
from evaluation.javascript_tools import Package
from evaluation.measures import Floats

Texts = dict[str, str]
"""Source by relative path."""


def _write(root: Path, texts: Mapping[str, str]) -> None:
    for name, text in texts.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(text.encode())


def read_back(root: Path, names: Iterable[str]) -> Texts:
    return {name: (root / name).read_bytes().decode() for name in names}


@contextlib.contextmanager
def on_disk(texts: Mapping[str, str]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as name:
        _write(Path(name), texts)
        yield Path(name).resolve()


@dataclass(frozen=True)
class Corpus:
    """Files to mark, and the projects around them. Each path starts with its project's name."""

    texts: Texts
    projects: Sequence[Project | Package] = ()

    @classmethod
    def of(cls, projects: Sequence[Project | Package]) -> Corpus:
        texts = {}
        for project in projects:
            with tempfile.TemporaryDirectory() as name:
                root = project.copy_to(Path(name))
                pattern = "*.py" if isinstance(project, Project) else "*.js"
                for path in sorted((root / project.package).rglob(pattern)):
                    inside = path.relative_to(root).as_posix()
                    texts[f"{project.name}/{inside}"] = path.read_bytes().decode()
        return cls(texts, projects)

    @classmethod
    def of_tasks(cls, tasks: Iterable[Task], suffix: str) -> Corpus:
        return cls({f"task{task.number}{suffix}": task.program for task in tasks})

    def holding(self, texts: Texts) -> Corpus:
        return Corpus(texts, self.projects)

    @contextlib.contextmanager
    def unpacked(self) -> Iterator[tuple[Path, dict[Path, list[Path]]]]:
        """A scratch folder with the projects in it, and the files to mark under each root."""
        with on_disk({}) as top:
            roots = [p.copy_to(top).rename(top / p.name) for p in self.projects] or [top]
            _write(top, self.texts)
            paths = [top / name for name in self.texts]
            yield top, {root: [p for p in paths if p.is_relative_to(root)] for root in roots}

    def marked(
        self, key: Key, *, tag: str | None = None, registry: Path | None = None, **settings: object
    ) -> Texts:
        """As `codemark mark --no-tests` leaves the files, given no record of an earlier run.

        The profile is dense unless another is given. `registry` is a file to keep that in.
        """
        settings.setdefault("profile", "dense")
        model = str(settings.pop("model", "builtin"))
        given = tomlkit.dumps({name: v for name, v in settings.items() if v is not None})
        with without_notices(), self.unpacked() as (top, projects):
            for root, paths in projects.items():
                (root / "codemark.toml").write_text(given)
                if paths:
                    codemark.mark(paths, key=key, model=model, tag=tag, run_tests=False)
                if registry and (root / REGISTRY_FILE).exists():
                    with registry.open("ab") as kept:
                        kept.write((root / REGISTRY_FILE).read_bytes())
            return read_back(top, self.texts)


class Suspects:
    """Texts that are read once, and can then be weighed under any number of keys."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self.carriers = [
            read(text.encode(), PurePath(name).suffix, True)[1] for name, text in texts.items()
        ]
        self._scan = Scan(self.carriers)

    def finding(self, key: Key, frequency: int = UNTAGGED) -> Finding:
        return self._scan.weigh(self._scan.positions(Permutation(key)), frequency)

    def log10_p(self, key: Key) -> Floats:
        """What `codemark verify` reports for each file."""
        return np.array([file.log10_p for file in self.finding(key).files])


def informed_log10_p(texts: Mapping[str, str], key: Key, registry: Path) -> Floats:
    """What `codemark verify` reports for each file, given the registry."""
    with on_disk(texts) as folder:
        files = codemark.verify(folder, key=key, registry=registry).files
    found = {Path(file.path).relative_to(folder).as_posix(): file.log10_p for file in files}
    return np.array([found[name] for name in texts])
