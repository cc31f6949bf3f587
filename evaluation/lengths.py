"""Real projects file by file: detection against length, and evidence against freedom."""

from __future__ import annotations

import numpy as np

from codemark import Key
from evaluation import plots
from evaluation.common import experiment, positive
from evaluation.corpora import PYTHON_PROJECTS
from evaluation.freedom import bits_of_freedom
from evaluation.javascript_tools import PACKAGES
from evaluation.measures import BITS_PER_DECADE, by_length, detection
from evaluation.report import Report
from evaluation.sizes import function_lines, lines_changed
from evaluation.texts import Corpus, Suspects

_LENGTHS = (1, 25, 50, 100, 200, 400)


def main() -> None:
    options = experiment(__doc__, keys=1)
    options.add_argument("--only", choices=("Python", "JavaScript"))
    options.add_argument("--projects", type=positive, help="use only the first few")
    given = options.parse_args()
    report = Report(given.output, "lengths")
    bins, points, totals = {}, {}, []
    for language, projects in (("Python", PYTHON_PROJECTS), ("JavaScript", PACKAGES)):
        if given.only not in (None, language):
            continue
        corpus = Corpus.of(projects[: given.projects])
        lengths = np.array([function_lines(*file)[1] for file in corpus.texts.items()])
        keys, originals = [Key.generate() for _ in range(given.keys)], Suspects(corpus.texts)
        copies = {key: corpus.marked(key) for key in keys}
        marked = np.array([Suspects(texts).log10_p(key) for key, texts in copies.items()]).T
        unmarked = np.array([originals.log10_p(key) for key in keys]).T
        freedom = np.array(bits_of_freedom(corpus))
        evidence = -BITS_PER_DECADE * marked.mean(axis=1)
        changed = np.mean([lines_changed(corpus.texts, texts) for texts in copies.values()])

        bins[language] = by_length(lengths, _LENGTHS, marked, unmarked)
        points[language] = freedom, evidence
        columns = {"lines": lengths, "marked": marked, "not": unmarked, "freedom": freedom}
        report.keep(language, {"files": list(corpus.texts), **columns})
        report.table(
            f"{language} by lines of code inside functions, {given.keys} keys",
            [{"Lines": n, "Files": len(p[0]), **detection(*p)} for n, p in bins[language].items()],
        )
        sums = {"Lines changed": changed, "Bits of freedom": freedom, "Bits of evidence": evidence}
        rates = {name: f"{100 * np.sum(each) / lengths.sum():.1f}" for name, each in sums.items()}
        totals.append({"Language": language, "Lines": int(lengths.sum()), **rates})
    report.table("For each 100 lines of code inside functions", totals)
    with plots.panels(given.output / "lengths.png", len(bins) + 1) as (*others, last):
        for axes, language in zip(others, bins, strict=True):
            plots.draw_lengths(axes, language, bins[language])
        plots.draw_freedom(last, points)


if __name__ == "__main__":
    main()
