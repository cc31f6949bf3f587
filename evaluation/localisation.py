"""Find marked code among unmarked code, and measure how often unmarked trees are accused.

Each round marks three projects under a fresh key. The unmarked code is the standard library.
"""

from __future__ import annotations

import ast
import io
import random
import tempfile
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import codemark
from codemark import Key
from codemark.base.progress import Progress
from codemark.evidence.scan import Scan
from codemark.scheme.space import UNTAGGED, Permutation
from codemark.verifying import pipeline
from evaluation import common
from evaluation.corpora import PROJECTS, standard_library

_ALPHA = -6
_HOST_LINES = 5000


class Function(NamedTuple):
    text: str
    code_lines: int
    """Without blank lines, comments and the docstring."""


def functions(source: str) -> Iterator[Function]:
    """The functions and methods of a module, in order, each moved to the left margin."""
    lines = source.split("\n")
    for top in ast.parse(source).body:
        for node in top.body if isinstance(top, ast.ClassDef) else [top]:
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
                own = lines[node.lineno - 1 : node.end_lineno]
                head = node.body[0]
                last = head.end_lineno or head.lineno
                prose = range(head.lineno, last + 1) if ast.get_docstring(node) else ()
                code = sum(
                    number not in prose and line.strip()[:1] not in ("", "#")
                    for number, line in enumerate(own, node.lineno)
                )
                yield Function(textwrap.dedent("\n".join(own)) + "\n", code)


def pasted(host: str, text: str) -> tuple[str, int, int]:
    """The host with the text before one of its definitions, and the text's first and last line."""
    lines = io.StringIO(host).readlines()
    starts = [i for i, line in enumerate(lines) if line.startswith(("def ", "class "))]
    at = random.choice([i for i in starts if i and not lines[i - 1].strip()] or [len(lines)])
    return "".join([*lines[:at], text, "\n", *lines[at:]]), at + 1, at + text.count("\n")


def long_host(hosts: list[str]) -> str:
    text = ""
    while text.count("\n") < _HOST_LINES:
        text += random.choice(hosts) + "\n"
    lines = io.StringIO(text).readlines()
    ends = (i for i in range(_HOST_LINES, len(lines)) if lines[i].startswith(("def ", "class ")))
    return "".join(lines[: next(ends, len(lines))])


def run_of(modules: list[list[Function]], size: int) -> str:
    """Consecutive functions, until they come to that many lines of code."""
    while True:
        (module,) = random.choices(modules, [len(module) for module in modules])
        chosen: list[Function] = []
        for function in module[random.randrange(len(module)) :]:
            chosen.append(function)
            if (total := sum(one.code_lines for one in chosen)) >= size:
                if total <= 1.2 * size:
                    return "\n".join(one.text for one in chosen)
                break


def written(folder: Path, texts: list[str]) -> list[str]:
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{number}.py" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text, "utf-8")
    return [str(path) for path in paths]


def marked_modules(key: Key, model: str, folder: Path) -> list[str]:
    texts = []
    for project in PROJECTS:
        package = project.copy_to(folder) / project.package
        codemark.mark(package, key=key, model=model, profile="dense", run_tests=False)
        texts += [path.read_text("utf-8") for path in sorted(package.rglob("*.py"))]
    return texts


def small_files(hosts: list[str], count: int) -> list[str]:
    """Distinct files of five functions each."""
    pool = [function.text for host in hosts for function in functions(host)]
    return ["\n".join(pool[start : start + 5]) for start in range(0, 5 * count, 5)]


def trials(
    key: Key, marked: list[str], hosts: list[str], crowd: list[str], top: Path, count: int
) -> Iterator[tuple[str, bool]]:
    modules = [found for text in marked if (found := list(functions(text)))]
    for size in (100, 400, 800):
        for _ in range(count):
            run = run_of(modules, size)
            text, first, last = pasted(long_host(hosts), run)
            file, alone = codemark.verify(written(top / "one", [text, run]), key=key).files
            yield f"{size} lines by themselves: found", alone.log10_p <= _ALPHA
            overlaps = any(s.start_line <= last and first <= s.end_line for s in file.spans)
            yield f"{size} lines in 5,000: found and located", file.log10_p <= _ALPHA and overlaps

    sizeable = [text for text in marked if sum(f.code_lines for f in functions(text)) >= 150]
    five = written(top / "five", random.sample(sizeable, 5))
    result = codemark.verify([*five, *crowd], key=key)
    named = {file.path for file in result.files if file.verdict == "marked"}
    yield "5 files among 2,000: found", result.verdict == "marked"
    yield from (("5 files among 2,000: each named", path in named) for path in five)
    yield "5 files among 2,000: no other named", named <= set(five)

    for number, least in ((30, 10), (30, 25), (90, 10)):
        pool = [f.text for module in modules for f in module if f.code_lines >= least]
        label = f"{number} functions of {least}+ lines in 100 files"
        for _ in range(count // 10):
            texts = random.sample([host for host in hosts if len(host) < 30_000], 100)
            places = [
                pasted(host, f) for host, f in zip(texts, random.sample(pool, number), strict=False)
            ]
            paths = written(top / "spread", [place[0] for place in places] + texts[number:])
            result = codemark.verify(paths, key=key)
            yield f"{label}: found", result.verdict == "marked"
            truth = {path: place[1:] for path, place in zip(paths, places, strict=False)}
            named = {file.path for file in result.files if file.verdict == "marked"}
            yield f"{label}: no other file named", named <= truth.keys()
            named |= {lead.path for lead in result.leads}
            yield from ((f"{label}: each named or a lead", path in named) for path in truth)
            for lead in result.leads:
                first, last = truth.get(lead.path, (0, 0))
                yield f"{label}: each lead is right", first <= lead.start_line <= last


def accusations(scans: int) -> Iterator[tuple[str, bool]]:
    """Each scan has a new key, and a new tree of 1 to 100 files. The files are read once."""
    request = pipeline.Request(list(map(str, standard_library())), [Key.generate()])
    files = [file.carriers for file in pipeline.run(request, Progress()).files]
    for _ in range(scans):
        size = round(100 ** random.random())
        start = random.randrange(len(files) - size)
        scan = Scan(files[start : start + size])
        log10_p = scan.weigh(scan.positions(Permutation(Key.generate())), UNTAGGED).log10_p
        for level in (1, 2, 3):
            yield f"unmarked tree: p <= 1e-{level}", log10_p <= -level


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--keys", type=int, default=5, help="rounds (default: 5)")
    parser.add_argument("--trials", type=int, default=40, help="pastes a round (default: 40)")
    parser.add_argument("--null-scans", type=int, default=1000, help="default: 1000")
    arguments = parser.parse_args()
    hosts = [path.read_text("utf-8", "replace") for path in standard_library()]
    hosts = [host for host in hosts if "\ndef " in host or "    def " in host]
    outcomes: dict[str, list[bool]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch)
        crowd = written(top / "crowd", small_files(hosts, 2000))
        for _ in range(arguments.keys):
            key = Key.generate()
            marked = marked_modules(key, arguments.model, top)
            for name, outcome in trials(key, marked, hosts, crowd, top, arguments.trials):
                outcomes[name].append(outcome)
    for name, outcome in accusations(arguments.null_scans) if arguments.null_scans else ():
        outcomes[name].append(outcome)
    for name, seen in sorted(outcomes.items()):
        print(f"{name:<72}{sum(seen):5} of {len(seen):<5}{sum(seen) / len(seen):7.1%}")


if __name__ == "__main__":
    main()
