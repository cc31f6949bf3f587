"""Mark real projects: do their tests and linters notice, and does the mark survive?"""

from __future__ import annotations

import re
import shlex
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from codemark import Key
from evaluation import attacks
from evaluation.common import codemark, experiment, positive, tool
from evaluation.corpora import PROJECTS, Project
from evaluation.report import Report, Row
from evaluation.texts import Corpus, Suspects, Texts, read_back

# click 8.2.1 turns warnings into errors, and pytest 9.1 warns about one of its own tests.
_PYTEST = (
    "pytest",
    "-q",
    "-p",
    "no:cacheprovider",
    "-W",
    "ignore::pytest.PytestDeprecationWarning",
    "-k=not (test_echo_via_pager and (test5 or test6))",  # These race with click's pager.
)


def _tests(root: Path) -> str:
    output = tool(*_PYTEST, cwd=root, PYTHONPATH=str(root / "src")).stdout
    return re.sub(r" in [\d.]+s.*|, \d+ warnings?", "", output.strip().splitlines()[-1])


def _findings(root: Path, project: Project) -> Counter[str]:
    """What ruff and mypy report, by file and code."""
    ruff = ("ruff", "check", "--isolated", "--no-cache", "--output-format=concise")
    lint = tool(*ruff, project.package, cwd=root).stdout
    types = tool("mypy", project.package, cwd=root).stdout
    found = re.findall(r"(?m)^(\S+?):\d+:\d+: (\S+)", lint)
    found += re.findall(r"(?m)^(\S+?):\d+:.* error: .*\[([\w-]+)\]$", types)
    return Counter(" ".join(finding) for finding in found)


def _evidence(corpus: Corpus, marked: Texts, key: Key) -> Row:
    """log10 p of all files together."""
    versions = {
        "Original": corpus.texts,
        "Marked": marked,
        **{name: attacks.PYTHON[name](marked, Random()) for name in ("rename-all", "replace-20")},
        "another-key": corpus.holding(marked).marked(Key.generate()),
    }
    return {name: f"{Suspects(v).finding(key).log10_p:.1f}" for name, v in versions.items()}


def _measure(project: Project, model: str, gates: list[bool]) -> list[Row]:
    corpus = Corpus.of([project])
    rows: list[Row] = []
    command = shlex.join([sys.executable, "-m", *_PYTEST, "-x"])
    gated = ("--test-command", command) if project.name == "click" else ()
    with tempfile.TemporaryDirectory() as name:
        root = project.copy_to(Path(name))
        tests, findings = _tests(root), _findings(root, project)
    if "passed" not in tests or re.search(r"\d+ (failed|error)", tests):
        raise SystemExit(f"the tests of {project.name} fail before any change: {tests}")
    for gate in gates:
        with corpus.unpacked() as (top, (root,)):
            key, flags = Key.generate(), gated if gate else ("--no-tests",)
            result = codemark(
                key,
                "mark",
                project.package,
                "--profile",
                "dense",
                "--model",
                model,
                *flags,
                cwd=root,
            )
            after = _tests(root)
            rows.append(
                {
                    "Project": f"{project.name} {project.version}",
                    "Gate": "tests" if result["test_command"] else "static",
                    "Tests": f"as before: {tests}" if after == tests else f"{tests}, NOW {after}",
                    "New findings": ", ".join(_findings(root, project) - findings) or "none",
                    **_evidence(corpus, read_back(top, corpus.texts), key),
                }
            )
    return rows


def main() -> None:
    options = experiment(__doc__, keys=1)
    options.add_argument("--model", default="builtin", help="as for `codemark mark`")
    options.add_argument("--gate", action="store_true", help="one more key, gated by the tests")
    options.add_argument("--projects", type=positive, help="use only the last few")
    given = options.parse_args()
    gates = [False] * given.keys + [True] * given.gate
    chosen = PROJECTS[-(given.projects or 0) :]
    rows = [row for project in chosen for row in _measure(project, given.model, gates)]
    Report(given.output, "projects").table("Whole projects, with log10 p", rows)


if __name__ == "__main__":
    main()
