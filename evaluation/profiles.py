"""Both profiles side by side, on real packages."""

from __future__ import annotations

from random import Random

from codemark import Key
from evaluation import attacks, corpora, javascript_tools
from evaluation.common import experiment
from evaluation.corpora import Project
from evaluation.javascript_tools import Package
from evaluation.report import Report, Row
from evaluation.sizes import lines_changed
from evaluation.texts import Corpus, Suspects


def _row(project: Project | Package) -> Row:
    corpus = Corpus.of([project])
    is_python = isinstance(project, Project)
    formatter = attacks.PYTHON["ruff-format"] if is_python else attacks.JAVASCRIPT["prettier"]
    lines = sum(text.count("\n") for text in corpus.texts.values())
    row: dict[str, object] = {"Project": f"{project.name} {project.version}", "Lines": lines}
    for profile in ("plain", "dense"):
        marked = corpus.marked(key := Key.generate(), profile=profile)
        versions = (marked, formatter(marked, Random()))
        found = (f"{Suspects(texts).finding(key).log10_p:.1f}" for texts in versions)
        row[f"{profile}: log10 p, and formatted"] = ", ".join(found)
        row[f"{profile}: lines changed"] = f"{lines_changed(corpus.texts, marked) / lines:.1%}"
    return row


def main() -> None:
    report = Report(experiment(__doc__).parse_args().output, "profiles")
    rows = [*map(_row, corpora.UNTUNED), *map(_row, javascript_tools.UNTUNED)]
    report.table("Blind evidence", rows)


if __name__ == "__main__":
    main()
