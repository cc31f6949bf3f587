"""Several projects marked under one key, with their registries joined as one owner's."""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import codemark
from codemark import Key
from codemark.project import ledger
from codemark.registry.store import REGISTRY_FILE
from codemark.verifying.results import VerifyResult
from evaluation.common import without_notices
from evaluation.texts import Corpus, Texts, on_disk, read_back


@dataclass
class Owner:
    root: Path
    """Holds the joined registry."""
    key: Key
    marked: Texts
    tagged: dict[str, Texts]
    log10_p: dict[str, float]
    """Each project's blind evidence."""

    @classmethod
    def of(
        cls, corpus: Corpus, root: Path, key: Key, tags: Sequence[str] = (), **settings: object
    ) -> Owner:
        """The projects take turns at being copied for the tags, so that each costs one marking."""
        owner = cls(root, key, {}, {}, {})
        registry = root / REGISTRY_FILE
        registry.parent.mkdir(parents=True)
        for number, project in enumerate(corpus.projects):
            own = {n: text for n, text in corpus.texts.items() if n.startswith(f"{project.name}/")}
            toml = "".join(f"{name} = {json.dumps(value)}\n" for name, value in settings.items())
            with without_notices(), on_disk(own | {"codemark.toml": toml}) as top:
                for tag in tags[number : number + 1]:
                    copy = root / "copies" / tag
                    codemark.mark(
                        top, key=key, model="builtin", run_tests=False, tag=tag, output=copy
                    )
                    owner.tagged[tag] = read_back(copy, own)
                    shutil.rmtree(copy)
                result = codemark.mark(top, key=key, model="builtin", run_tests=False)
                owner.marked |= read_back(top, own)
                owner.log10_p[project.name] = result.log10_p
                with registry.open("ab") as joined:
                    joined.write((top / REGISTRY_FILE).read_bytes())
        return owner

    def issue(self, tags: Iterable[str]) -> None:
        for tag in tags:
            ledger.enter(self.root, self.key, tag)

    def verify(self, texts: Mapping[str, str]) -> tuple[VerifyResult, dict[str, str]]:
        """The result, and the name of the text at each of its paths."""
        with on_disk(texts) as folder:
            result = codemark.verify(folder, key=self.key, registry=self.root)
        return result, {f.path: Path(f.path).relative_to(folder).as_posix() for f in result.files}
