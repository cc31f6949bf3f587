"""Mark real projects: do their tests and linters notice, and does the mark survive?"""

from __future__ import annotations

import re
import shlex
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from codemark import Key
from evaluation import attacks
from evaluation.common import codemark, parser, tool
from evaluation.corpora import PROJECTS, Project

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


def _tests(root: Path, project: Project) -> str:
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


def _attacked(package: Path, key: Key, *changes: Callable[[Path], object]) -> float:
    with tempfile.TemporaryDirectory() as name:
        copy = Path(shutil.copytree(package, Path(name) / "src"))
        for change in changes:
            change(copy)
        return float(codemark(key, "verify", ".", cwd=copy)["log10_p"])


def _each_file(change: Callable[[str], str]) -> Callable[[Path], object]:
    return lambda folder: [p.write_text(change(p.read_text())) for p in folder.rglob("*.py")]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--keys", type=int, default=1)
    options.add_argument("--gate", action="store_true", help="mark with the tests as the gate")
    options.add_argument("--detection-only", action="store_true", help="run no tests or linters")
    arguments = options.parse_args()
    mark = ("mark", "--model", arguments.model)
    alone: dict[str, list[bool]] = {"lines": [], "lines of code": []}
    for project in PROJECTS * arguments.keys:
        with tempfile.TemporaryDirectory() as name:
            root, key = project.copy_to(Path(name)), Key.generate()
            package = root / project.package
            sizes = {
                p: attacks.lines_inside_functions(p.read_text()) for p in package.rglob("*.py")
            }
            report: dict[str, object] = {"original": _attacked(package, key)}
            if not arguments.detection_only:
                tests, findings = _tests(root, project), _findings(root, project)
            gate = ("--test-command", shlex.join([sys.executable, "-m", *_PYTEST, "-x"]))
            gated = gate if project.name == "click" else ()
            result = codemark(
                key,
                *mark,
                project.package,
                *(gated if arguments.gate else ["--no-tests"]),
                cwd=root,
            )
            if not arguments.detection_only:
                report["tests"] = f"{tests} -> {_tests(root, project)}"
                report["new findings"] = dict(_findings(root, project) - findings)
            units = [unit for file in result["files"] for unit in file["left_alone"]]
            report["failed the gate"] = [u for u in units if "variables by name" not in u["reason"]]
            verified = codemark(key, "verify", project.package, cwd=root)
            for file in verified["files"]:
                for label, size in zip(alone, sizes.get(root / file["path"], (0, 0)), strict=True):
                    alone[label] += [file["log10_p"] <= -6] * (size >= 150)
            report["marked"] = verified["log10_p"]
            report["other key"] = _attacked(package, Key.generate())
            report["black, no comments"] = _attacked(
                package,
                key,
                _each_file(attacks.without_comments),
                lambda folder: tool("black", "-q", "-W1", "-l", "60", ".", cwd=folder),
            )
            report["renamed"] = _attacked(package, key, _each_file(attacks.with_locals_renamed))
            report["marked again"] = _attacked(
                package,
                key,
                lambda folder: codemark(Key.generate(), *mark, ".", "--no-tests", cwd=folder),
            )
            print(project.name, report, flush=True)
    for label, found in alone.items():
        print(f"files with 150 {label} in functions, found alone: {sum(found)} of {len(found)}")


if __name__ == "__main__":
    main()
