"""One marked file under its own key, and under many wrong ones."""

from __future__ import annotations

import numpy as np
from scipy.stats import binom

from codemark import Key
from evaluation.common import experiment
from evaluation.corpora import PYTHON_PROJECTS
from evaluation.report import Report
from evaluation.texts import Corpus, Suspects

_FILE = "requests/src/requests/sessions.py"


def main() -> None:
    given = experiment(__doc__, keys=100_000).parse_args()
    project = Corpus.of([p for p in PYTHON_PROJECTS if _FILE.startswith(f"{p.name}/")])
    key = Key.generate()
    suspect = Suspects(project.holding({_FILE: project.texts[_FILE]}).marked(key))
    right = suspect.finding(key).log10_p
    wrong = np.array([suspect.finding(Key.generate()).log10_p for _ in range(given.keys)])

    report = Report(given.output, "wrong-keys")
    report.table(
        f"{given.keys:,} wrong keys on {_FILE}",
        [
            {
                "p at most": f"1e{level}",
                "Wrong keys": int((wrong <= level).sum()),
                "Expected of an exact test": f"{given.keys * 10.0**level:g}",
                "Chance allows, at 95%": int(binom.ppf(0.95, given.keys, 10.0**level)),
            }
            for level in (-2, -3, -4, -6)
        ],
    )
    ranking = {
        "log10 p of the right key": f"{right:.1f}",
        "Of the best wrong key": f"{wrong.min():.1f}",
        "Rank of the right key": 1 + int((wrong <= right).sum()),
    }
    report.table("The right key", [ranking])


if __name__ == "__main__":
    main()
