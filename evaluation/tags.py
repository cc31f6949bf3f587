"""Trace tagged copies of packages made of standard-library modules, under fresh random keys."""

from __future__ import annotations

import contextlib
import functools
import itertools
import random
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import codemark
from codemark import Key
from codemark.evidence.harmonics import relatives
from codemark.project import ledger
from codemark.scheme.secret import frequency_of
from evaluation.common import experiment, positive, without_notices
from evaluation.corpora import standard_library
from evaluation.measures import share
from evaluation.report import Report, Row

_OUTCOMES = ("right", "missed", "wrong")
_FILE_COUNTS = (1, 2, 4, 8, 16)


@dataclass(frozen=True)
class Plan:
    packages: int
    copies: int
    model: str
    strength: float | None
    code_only: bool
    """Whether blank lines, comments and docstrings are left out when lines are counted."""


@functools.cache
def _length(path: Path, code_only: bool) -> int:
    source = path.read_bytes()
    if not code_only:
        return source.count(b"\n")
    bare = re.sub(rb'(?s)\n[ \t]*r?""".*?"""', b"\n", b"\n" + source)
    return len(re.findall(rb"(?m)^[ \t]*[^\s#]", bare))


class Package:
    """Random modules that come to just over a number of lines."""

    def __init__(self, root: Path, modules: list[Path], lines: int, plan: Plan) -> None:
        self.root, self.key, self._plan = root, Key.generate(), plan
        (root / "package").mkdir(parents=True)
        (root / "pyproject.toml").touch()
        total = 0
        for number, module in enumerate(random.sample(modules, len(modules))):
            length = _length(module, plan.code_only)
            if total < lines and total + length <= 1.05 * lines:
                shutil.copy(module, root / "package" / f"module{number}.py")
                total += length
        self.refused = 0

    def register(self, count: int) -> list[str]:
        tags: list[str] = []
        for number in itertools.count():
            if len(tags) == count:
                break
            try:
                ledger.claim(self.root, self.key, tag := f"customer-{number}")
            except codemark.CodemarkError:
                self.refused += 1
            else:
                ledger.enter(self.root, self.key, tag)
                tags.append(tag)
        return tags

    def copy(self, tag: str) -> list[Path]:
        output = self.root / "dist" / tag
        source = self.root / "package"
        codemark.mark(
            source,
            key=self.key,
            model=self._plan.model,
            strength=self._plan.strength,
            tag=tag,
            output=output,
            profile="dense",
            run_tests=False,
        )
        return sorted(output.rglob("*.py"))

    def verify(self, files: Sequence[Path], *, extract: bool = False) -> codemark.VerifyResult:
        """With the ledger, or else with `extract` and nothing but the key."""
        with contextlib.chdir(self.root.parent if extract else self.root):
            return codemark.verify(files, key=self.key, extract=extract)

    def named(self, files: Sequence[Path]) -> set[str | None]:
        return {found.tag for found in self.verify(files).tags}


def _packages(plan: Plan, lines: int, longest: int | None = None) -> Iterator[Package]:
    # Modules with next to no functions, such as tables of codes, are not what anyone marks.
    modules = [
        path
        for path in standard_library()
        if 50 <= _length(path, plan.code_only) <= (longest or lines // 4)
        if "encodings" not in path.parts
        if path.read_bytes().count(b"def ") >= 3
    ]
    for _ in range(plan.packages):
        with tempfile.TemporaryDirectory() as folder:
            yield Package(Path(folder) / "project", modules, lines, plan)


def twenty_copies(plan: Plan) -> list[Row]:
    outcomes: dict[str, Counter[str]] = {}

    def score(case: str, named: set[str | None], given: set[str]) -> None:
        outcome = "wrong" if named - given else "right" if named == given else "missed"
        outcomes.setdefault(case, Counter())[outcome] += 1

    for package in _packages(plan, 1000):
        copies = {tag: package.copy(tag) for tag in package.register(20)[: plan.copies]}
        for (tag, files), other in zip(copies.items(), [*copies][1:] + [*copies][:1], strict=True):
            order = random.sample(range(len(files)), len(files))
            cut = (len(files) + 1) // 2
            half, rest = [files[i] for i in order[:cut]], [copies[other][i] for i in order[cut:]]
            score("a whole copy", package.named(files), {tag})
            score("half of its files", package.named(half), {tag})
            score("two whole copies", package.named(files + copies[other]), {tag, other})
            score("half from each of two", package.named(half + rest), {tag, other})
    return [{"Case": case, **{k: n[k] for k in _OUTCOMES}} for case, n in outcomes.items()]


def large_copy(plan: Plan) -> list[Row]:
    """Beside the ledger's 1,000 tags, verify is given tags picked for being harmonics."""
    rows: list[Row] = []
    for package in _packages(plan, 20_000):
        tag = random.choice(package.register(1000))
        files = package.copy(tag)
        echoes = set(relatives(frequency_of(package.key, tag), 15))
        names = (f"echo-{number}" for number in range(1_000_000))
        worst = [name for name in names if frequency_of(package.key, name) in echoes]
        with contextlib.chdir(package.root):
            result = codemark.verify(files, key=package.key, tags=worst, extract=True)
        right = [found.tag for found in result.tags] == [tag]
        rows.append(
            {
                "Named": "only the right tag" if right else str(result.tags),
                "log10 p": round(result.log10_p),
                "Harmonic tags on offer": len(worst),
                "Refused on the way to 1,000": package.refused,
            }
        )
    return rows


def extraction(plan: Plan) -> list[Row]:
    """With no ledger, from more and more files of a copy. Each has 50 to 250 lines."""
    outcomes: dict[int, list[str]] = {count: [] for count in _FILE_COUNTS}
    lines: Counter[int] = Counter()
    for package in _packages(plan, 250 * max(_FILE_COUNTS), longest=250):
        for surplus in sorted((package.root / "package").iterdir())[max(_FILE_COUNTS) :]:
            surplus.unlink()
        (tag,) = package.register(1)
        copy = package.copy(tag)
        for count, seen in outcomes.items():
            files = random.sample(copy, count)
            found = [entry.frequency for entry in package.verify(files, extract=True).tags]
            right = found == [frequency_of(package.key, tag)]
            seen.append("right" if right else "wrong" if found else "missed")
            lines[count] += sum(_length(file, plan.code_only) for file in files)
    return [
        {
            "Files": count,
            "Mean lines": round(lines[count] / plan.packages),
            **{outcome: seen.count(outcome) for outcome in _OUTCOMES},
            "Extracted": share([outcome == "right" for outcome in seen]).percent(),
        }
        for count, seen in outcomes.items()
    ]


def main() -> None:
    experiments = {"copies": twenty_copies, "large": large_copy, "extract": extraction}
    options = experiment(__doc__)
    options.add_argument("experiment", choices=experiments)
    options.add_argument("--packages", type=positive, default=5, help="each has its own key")
    options.add_argument("--copies", type=int, default=4, choices=range(2, 21), metavar="2..20")
    options.add_argument("--model", default="builtin")
    options.add_argument("--strength", type=float)
    options.add_argument("--code-only", action="store_true", help="count only lines of code")
    given = options.parse_args()
    plan = Plan(given.packages, given.copies, given.model, given.strength, given.code_only)
    name = f"tags-{given.experiment}" + "-code-only" * given.code_only
    with without_notices():
        rows = experiments[given.experiment](plan)
    Report(given.output, name).table(f"{given.packages} packages", rows)


if __name__ == "__main__":
    main()
