"""Real npm packages: marked, tested, type-checked, formatted, minified and compiled."""

from __future__ import annotations

import re
import shutil
import tempfile
from pathlib import Path

from codemark import Key
from evaluation.common import codemark, experiment
from evaluation.javascript_tools import installed, node, program, unpacked
from evaluation.report import Report

# What qs's test script needs. Its other development dependencies come from git.
_QS_TESTS = """side-channel@1 tape@5 nyc@10 es-value-fixtures for-each has-bigints has-proto
has-override-mistake has-property-descriptors has-symbols iconv-lite@0.5 mock-property
object-inspect safer-buffer""".split()


def _evidence(key: Key, folder: Path) -> float:
    return round(float(codemark(key, "verify", ".", "--blind", cwd=folder)["log10_p"]), 1)


def _after(key: Key, folder: Path, tool: str, *flags: str) -> float:
    """The evidence in a copy of the folder, after a tool has rewritten each file."""
    with tempfile.TemporaryDirectory() as name:
        copy = Path(shutil.copytree(folder, Path(name) / "copy"))
        if tool == "prettier":
            node(program(tool), "--write", *flags, ".", cwd=copy)
        else:
            for path in copy.rglob("*.js"):
                node(program(tool), path, *flags, "-o", path, cwd=copy)
        return _evidence(key, copy)


def _contents(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*.[jt]s")}


def _reruns(key: Key, root: Path, package: Path, mark: tuple[str, ...]) -> dict[str, int]:
    """How many files a second run changes, as they are and after a formatter."""
    counts = {}
    for label in ("second run", "second run after Prettier"):
        before = _contents(package)
        codemark(key, *mark, cwd=root)
        counts[label] = sum(text != before[path] for path, text in _contents(package).items())
        node(program("prettier"), "--write", "--no-config", package, cwd=root)
    return counts


def qs(folder: Path, model: str, *, gate: bool) -> dict[str, object]:
    root, key = unpacked("qs", "6.14.0", folder), Key.generate()
    (root / "node_modules").symlink_to(installed("qs", tuple(_QS_TESTS)) / "node_modules")
    package, mark = root / "lib", ("mark", "lib", "--profile", "dense", "--model", model)
    original = _evidence(key, package)
    result = codemark(key, *mark, *(() if gate else ("--no-tests",)), cwd=root)
    tests = node("npm", "run", "tests-only", cwd=root, check=False)
    return {
        "gate": result["test_command"],
        "tests": (tests.returncode, *re.findall(r"# (?:pass|fail) +\d+", tests.stdout)),
        "original": original,
        "marked": _evidence(key, package),
        "other key": _evidence(Key.generate(), package),
        "Prettier": _after(key, package, "prettier"),
        "terser --mangle": _after(key, package, "terser", "--mangle"),
        "terser --compress --mangle": _after(key, package, "terser", "--compress", "--mangle"),
        **_reruns(key, root, package, (*mark, "--no-tests")),
    }


def _compiled(root: Path, module: str) -> set[str]:
    """Emit JavaScript into a folder named for the module format. Returns tsc's findings."""
    flags = "--strict --noImplicitReturns --skipLibCheck --target es2022 --lib esnext,dom"
    flags += f" --moduleResolution node --module {module} --outDir {module} --removeComments"
    sources = sorted(path for path in (root / "src").rglob("*.ts") if path.name != "umd.ts")
    done = node(program("tsc"), *flags.split(), *sources, cwd=root, check=False)
    return {re.sub(r"\(\d+,\d+\)", "", line) for line in done.stdout.splitlines()}


def rxjs(folder: Path, model: str) -> dict[str, object]:
    root, key = unpacked("rxjs", "7.8.2", folder), Key.generate()
    package, mark = (
        root / "src",
        ("mark", "src", "--profile", "dense", "--model", model, "--no-tests"),
    )
    before, original = _compiled(root, "es2022"), _evidence(key, package)
    codemark(key, *mark, cwd=root)
    after = _compiled(root, "es2022")
    _compiled(root, "commonjs")
    return {
        "tsc findings before, and new ones": (len(before), sorted(after - before)),
        "original": original,
        "marked": _evidence(key, package),
        "emitted as modules": _evidence(key, root / "es2022"),
        "emitted as CommonJS": _evidence(key, root / "commonjs"),
        **_reruns(key, root, package, mark),
    }


def main() -> None:
    options = experiment(__doc__)
    options.add_argument("--model", default="builtin", help="as for `codemark mark`")
    given = options.parse_args()
    report = Report(given.output, "javascript-projects")
    with tempfile.TemporaryDirectory() as name:
        report.table("qs", [qs(Path(name), given.model, gate=gate) for gate in (True, False)])
        report.table("rxjs", [rxjs(Path(name), given.model)])


if __name__ == "__main__":
    main()
