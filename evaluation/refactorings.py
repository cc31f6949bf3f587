"""How many correct refactorings rewrite mode's checks accept, and how many wrong ones they catch.

The refactorings stand in for a model's replies, and all pass their function's tests.
"""

from __future__ import annotations

import json
import sys
import tempfile
import textwrap
import tomllib
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import codemark
from codemark.base.process import quoted
from codemark.evidence.samples import Draw
from codemark.gate.jobs import UnitJob
from codemark.languages import rule_names
from codemark.models.choice import ModelChoice
from codemark.registry.entries import Rewrite
from codemark.rewrite.writer import Brief, Reply, Writer
from codemark.scheme.space import UNTAGGED
from evaluation.common import experiment, without_notices
from evaluation.report import Report

CASES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_RUNNER = """\
import contextlib, pathlib, tempfile, types, unittest
pytest = types.SimpleNamespace(raises=unittest.TestCase().assertRaises)
tmp_path = pathlib.Path(tempfile.mkdtemp(dir="."))
"""


def verdicts(kind: str) -> dict[str, tuple[bool, str]]:
    """Whether each refactoring of this kind, "correct" or "wrong", is kept, and why."""

    def replies(_: Writer, job: UnitJob, brief: Brief) -> Iterator[Reply]:
        if job.unit.name.endswith(name := job.file.path.stem):
            lines = textwrap.dedent(CASES[name][kind]).splitlines()
            text = "\n".join(line for line in lines if '"""' not in line) + "\n```"
            yield Reply(text, Rewrite(UNTAGGED, 0), frozenset())

    with (
        tempfile.TemporaryDirectory() as folder,
        without_notices(),
        mock.patch.object(Writer, "replies", replies),
        mock.patch("codemark.rewrite.reflexion.draws_in", return_value=(Draw(1, True, 1.0),)),
        mock.patch.multiple(ModelChoice, model=mock.Mock(slots=1), causal=None),
    ):
        root = Path(folder)
        (root / "codemark.toml").write_text(f"rounds = 0\ndisable = {sorted(rule_names())}\n")
        checks = (f"from {name} import *\n{case['tests']}\n" for name, case in CASES.items())
        (root / "check.py").write_text(_RUNNER + "".join(checks))
        for name, case in CASES.items():
            (root / f"{name}.py").write_text(f"import math\n\n\n{case['original']}")
        codemark.mark(
            [root / f"{name}.py" for name in CASES],
            key=codemark.Key.generate(),
            model="given",
            mode="rewrite",
            test_command=quoted([sys.executable, "-S", "check.py"]),
        )
        log = map(json.loads, (root / ".codemark/rewrite.log").read_text().splitlines())
        return {Path(e["path"]).stem: (e["kept"], e["reason"]) for e in log if e["attempt"]}


def main() -> None:
    report = Report(experiment(__doc__).parse_args().output, "refactorings")
    for kind in ("correct", "wrong"):
        found = verdicts(kind)
        rows = [{"Function": n, "Kept": kept, "Why": why} for n, (kept, why) in found.items()]
        report.table(
            f"{sum(row['Kept'] is True for row in rows)} of {len(CASES)} {kind} kept", rows
        )


if __name__ == "__main__":
    main()
