"""Locating pasted functions, and the informed test, under the plain profile and a fresh key."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from codemark import Key
from codemark.evidence.informed import Poll, Vote
from codemark.registry.copies import copies_in
from codemark.registry.index import Index
from codemark.registry.store import REGISTRY_FILE, Registry
from codemark.scheme.space import UNTAGGED, Permutation
from codemark.verifying.reading import examine
from evaluation import corpora, fingerprints, javascript_tools, pastes
from evaluation.common import experiment, positive
from evaluation.corpora import Project
from evaluation.javascript_tools import Package
from evaluation.measures import share
from evaluation.owners import Owner
from evaluation.pastes import Function
from evaluation.report import Report, Row
from evaluation.texts import Corpus, Texts, on_disk

Projects = dict[str, Sequence[Project | Package]]
_OWNERS: Projects = {"py": corpora.UNTUNED, "js": javascript_tools.UNTUNED}
_STRANGERS: Projects = {
    "py": (Project("django", "5.2.4", "django"), Project("sqlalchemy", "2.0.41", "lib")),
    "js": (
        Package("ol", "10.6.1", "."),
        Package("jsdom", "26.1.0"),
        Package("sequelize", "6.37.7"),
    ),
}
_TAGS = [f"recipient {number}" for number in range(20)]
Change = Callable[[str], str]


class Trials:
    def __init__(self, suffix: str, owner: Owner, corpus: Corpus, count: int) -> None:
        self._name, self._owner, self._corpus, self._count = f"a.{suffix}", owner, corpus, count
        self._chance = random.Random()
        self._strangers = Corpus.of(_STRANGERS[suffix]).texts
        self._hosts = [t for t in self._strangers.values() if 60 <= t.count("\n") <= 200]
        self._functions = _functions(owner.marked)
        self._originals = _functions(corpus.texts)

    def _renamed(self, text: str) -> str:
        return pastes.renamed(self._name, text, self._chance)

    def _edited(self, text: str) -> str:
        return pastes.replaced(self._name, self._renamed(text), self._hosts, self._chance) + "\n"

    def _pasted(self, texts: Sequence[str]) -> tuple[Texts, list[tuple[int, int]]]:
        """Each between two unrelated modules, with its first and last line."""
        files, spans = {}, []
        for number, text in enumerate(texts):
            above, below = (host.rstrip() + "\n\n" for host in self._chance.sample(self._hosts, 2))
            files[f"{number}/{self._name}"] = above + text + "\n" + below
            spans.append((above.count("\n") + 1, (above + text.rstrip()).count("\n") + 1))
        return files, spans

    def locating(self) -> Iterator[Row]:
        pairs = [
            pair
            for path, own in self._functions.items()
            for pair in zip(own, self._originals[path], strict=True)
            if pair[1].lines >= 10
        ]
        drawn = self._chance.sample(pairs, min(len(pairs), 4 * self._count))
        is_long = np.array([original.lines >= 20 for _, original in drawn])
        changes: dict[str, Change] = {"verbatim": str, "renamed": self._renamed}
        changes["renamed, a fifth replaced"] = self._edited
        for label, change in changes.items():
            texts = [change(function.text) for function, _ in drawn]
            files, spans = self._pasted(texts)
            result, names = self._owner.verify(files)
            found = np.zeros(len(drawn), bool)
            for copy in result.copies:
                number = int(names[copy.path].partition("/")[0])
                (first, last), (function, _) = spans[number], drawn[number]
                is_there = first <= copy.start_line <= copy.end_line <= last
                found[number] |= is_there and (copy.source, copy.unit) == function[:2]
            known = [original.text for _, original in drawn]
            yield {
                "Pasted": label,
                f"10 lines or more ({len(drawn)})": share(found).percent(),
                f"20 or more ({is_long.sum()})": share(found[is_long]).percent(),
                "copydetect": share(fingerprints.flagged(self._name, known, texts)).percent(),
            }

    def strangers(self, report: Report) -> Row:
        result, names = self._owner.verify(self._strangers)
        theirs = [f.text for own in _functions(self._strangers).values() for f in own]
        ours = [f.text for own in self._originals.values() for f in own]
        sample = self._chance.sample(theirs, min(len(theirs), 5 * self._count))
        copies = [(names[c.path], c.start_line, c.source, c.unit) for c in result.copies]
        report.keep(f"strangers in {self._name}", copies)
        flagged = fingerprints.flagged_among(self._name, ours, sample)
        return {
            "Registered functions": len(ours),
            "Unrelated functions": len(theirs),
            "Reported as copies": len(copies),
            "Verdict": result.verdict,
            "copydetect": f"{sum(flagged)} of {len(sample)}",
        }

    def _run(self, functions: dict[str, list[Function]], size: int) -> str:
        """Consecutive functions of one project that come to that many lines of code."""
        every = [function for own in functions.values() for function in own]
        while True:
            start, total = self._chance.randrange(len(every)), 0
            project = every[start].path.partition("/")[0]
            for end, function in enumerate(every[start:], start + 1):
                total += function.lines
                if total > 1.15 * size or not function.path.startswith(project):
                    break
                if total >= size:
                    return "\n".join(function.text for function in every[start:end])

    def _log10_p(self, texts: Sequence[str]) -> np.ndarray:
        return np.array([f.log10_p for f in self._owner.verify(self._pasted(texts)[0])[0].files])

    def weighing(self, prepare: Change) -> Row:
        lines = sum(f.lines for own in self._functions.values() for f in own)
        whole, _ = self._owner.verify({n: prepare(t) for n, t in self._owner.marked.items()})
        runs = {n: [self._run(self._functions, n) for _ in range(self._count)] for n in (150, 300)}
        plain = self._log10_p([prepare(text) for text in runs[150]])
        renamed = self._log10_p([prepare(self._renamed(text)) for text in runs[300]])
        return {
            "Bits in 100 lines": f"{-whole.log10_p * math.log2(10) * 100 / lines:.1f}",
            "150 lines, p ≤ 1e-6": share(plain <= -6).percent(),
            "300 lines renamed, p ≤ 1e-3": share(renamed <= -3).percent(),
        }

    def tracing(self, prepare: Change) -> Row:
        """Each paste is searched by itself, since a search names the tags of all its files."""
        tagged = {tag: _functions(texts) for tag, texts in self._owner.tagged.items()}
        sizes = [sum(f.lines for own in t.values() for f in own) for t in tagged.values()]
        right, wrong = [], 0
        for tag in self._chance.choices([*tagged], sizes, k=self._count):
            files, _ = self._pasted([prepare(self._run(tagged[tag], 300))])
            named = [found.tag for found in self._owner.verify(files)[0].tags]
            right.append(tag in named)
            wrong += len(set(named) - {tag})
        return {"300 lines name their tag of 20": share(right).percent(), "Wrong tags": wrong}

    def null(self, other: Owner, keys: int) -> Iterator[Row]:
        """The lists do not depend on the key, which is checked, so one registry serves for all."""
        ours, theirs = (Registry(o.root / REGISTRY_FILE, o.key) for o in (self._owner, other))
        lists = [{(e.path, e.line, e.listed) for e in r.entries()} for r in (ours, theirs)]
        if not lists[1] <= lists[0]:
            raise SystemExit("two keys gave different lists of choices")
        index = Index(theirs)
        for label, texts in (
            ("unmarked", self._corpus.texts),
            ("another key's", self._owner.marked),
        ):
            votes: list[Vote] = []
            files = defaultdict(list)
            for name, text in texts.items():
                imprint = examine(text.encode(), self._name[1:], False, imprinted=True)[2]
                for copy in copies_in(imprint, index) if imprint else ():
                    for seen in copy.seen:
                        files[name].append(len(votes))
                        votes.append(seen.vote)
            poll = Poll(votes)
            voters = [poll.voters(range(len(votes)))]
            voters += [poll.voters(rows) for rows in sorted(files.values(), key=len)[-10:]]
            draws = (poll.agreement(Permutation(Key.generate()), UNTAGGED) for _ in range(keys))
            low = np.array([[poll.count(v, draw).log10_p <= -2 for v in voters] for draw in draws])
            yield {
                "Suspect": label,
                "Votes": len(voters[0]),
                "All files, p ≤ 0.01": f"{low[:, 0].mean():.1%}",
                "One file, p ≤ 0.01": f"{low[:, 1:].mean():.1%}",
            }


def _functions(texts: Texts) -> dict[str, list[Function]]:
    return {name: list(pastes.functions(name, text)) for name, text in texts.items()}


def main() -> None:
    options = experiment(__doc__, keys=1000)
    options.add_argument("--only", choices=_OWNERS)
    options.add_argument("--trials", type=positive, default=100)
    given = options.parse_args()
    report = Report(given.output, f"snippets-{given.only}" if given.only else "snippets")
    for suffix in [given.only] if given.only else _OWNERS:
        corpus = Corpus.of(_OWNERS[suffix])
        with on_disk({}) as top:
            owner = Owner.of(corpus, top / "owner", Key.generate(), _TAGS)
            trials = Trials(suffix, owner, corpus, given.trials)
            sizes = (
                (owner.root / REGISTRY_FILE).stat().st_size,
                sum(map(len, corpus.texts.values())),
            )
            report.keep(f"{suffix}: bytes of registry and source", sizes)
            report.table(f"{suffix}: located", list(trials.locating()))
            report.table(f"{suffix}: unrelated code", [trials.strangers(report)])
            ways: dict[str, Change] = {"kept": str, "removed": pastes.without_blank_lines}
            rows = [{"Blank lines": name, **trials.weighing(way)} for name, way in ways.items()]
            owner.issue(_TAGS)
            rows = [
                {**row, **trials.tracing(way)} for row, way in zip(rows, ways.values(), strict=True)
            ]
            report.table(f"{suffix}: the informed test", rows)
            # This gate refuses each edit that brings in one of a few common words.
            refusing = ["! grep -rnwE 'else|index|message|error' --include=*.py --include=*.js ."]
            few = Corpus(corpus.texts, corpus.projects[:3])
            other = Owner.of(few, top / "other", Key.generate(), check_commands=refusing)
            report.table(
                f"{suffix}: the null, {given.keys} keys", list(trials.null(other, given.keys))
            )


if __name__ == "__main__":
    main()
