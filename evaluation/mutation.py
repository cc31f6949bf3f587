"""Change each number and list of scheme 1 in turn, and see whether its pins notice.

Run it from the root of a clone. Mutants exist only in forked processes; no file is changed.
"""

from __future__ import annotations

import ast
import functools
import gc
import graphlib
import importlib
import os
import pickle
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, TypeVar

from evaluation.common import experiment
from evaluation.mutants import Mutant, mutants_of
from evaluation.report import Report

T = TypeVar("T")
Line = tuple[str, int]
Pins = Mapping[str, Callable[[], bool]]
"""By name, checks that are true as long as the behaviour is the release's."""
Backstop = Callable[[str, ast.Module], bool]

BEHAVIOUR, BACKSTOP, SURVIVED = "Killed by behaviour", "Killed only by the backstop", "Survived"
_SECONDS_PER_PIN = 3


@dataclass(frozen=True)
class Module:
    name: str
    file: str
    tree: ast.Module
    code: CodeType
    mutants: list[Mutant]


@dataclass(frozen=True)
class Outcome:
    module: str
    line: int
    kind: str
    change: str
    verdict: str
    by: str
    """The first pin that differed, or the error that the mutant ran into."""


@dataclass(frozen=True)
class Trace:
    runs: Counter[Line]
    seconds: float


def _imports(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield str(node.module)
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def load(package: str) -> dict[str, Module]:
    """Import the package's modules, and list them each after those that it imports."""
    root = Path(importlib.import_module(package).__path__[0])
    found = {}
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        name = ".".join((package, *parts)).removesuffix(".__init__")
        importlib.import_module(name)
        tree, mutants = mutants_of(path.read_bytes())
        found[name] = Module(name, str(path), tree, compile(tree, path, "exec"), mutants)
    graph = {name: sorted({*_imports(m.tree)} & found.keys() - {name}) for name, m in found.items()}
    return {name: found[name] for name in graphlib.TopologicalSorter(graph).static_order()}


def _with_importers(module: Module, modules: Mapping[str, Module]) -> list[Module]:
    found = {module.name: module}
    for other in modules.values():
        if found.keys() & {*_imports(other.tree)}:
            found[other.name] = other
    return list(found.values())


def _forked(work: Callable[[], T]) -> T | None:
    """The result of work done in a copy of this process. None if that was killed."""
    reading, writing = os.pipe()
    if not (process := os.fork()):
        try:
            with open(writing, "wb") as pipe:
                pickle.dump(work(), pipe)
        except Exception:
            traceback.print_exc()
            os._exit(1)
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as answer:
        data = answer.read()
    if os.waitstatus_to_exitcode(os.waitpid(process, 0)[1]) > 0:
        sys.exit("The mutation run itself failed, with the error above.")
    return pickle.loads(data) if data else None


def _traced(pin: Callable[[], bool], files: set[str]) -> Trace | None:
    """How often the pin runs each line. None if it does not hold."""
    counts: Counter[Line] = Counter()

    def count(frame: FrameType, *_: object) -> Any:
        counts[frame.f_code.co_filename, frame.f_lineno] += 1
        return count

    started = time.process_time()
    sys.settrace(lambda frame, *_: count if frame.f_code.co_filename in files else None)
    holds = pin()
    sys.settrace(None)
    return Trace(counts, time.process_time() - started) if holds else None


def _names(node: ast.AST) -> set[str]:
    return {getattr(n, "id", None) or getattr(n, "attr", "") for n in ast.walk(node)} - {""}


def _defined(statement: ast.AST) -> set[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


@functools.cache
def _uses(statement: ast.AST, trees: tuple[tuple[str, ast.Module], ...]) -> set[Line]:
    """The lines that name what a top-level statement defines, or a constant made from that."""
    names, lines, homes = _defined(statement), set(), set()
    for file, tree in trees:
        for other in tree.body:
            is_derived = isinstance(other, ast.Assign | ast.AnnAssign) and names & _names(other)
            if is_derived or other is statement:
                names |= _defined(other)
                homes |= {(file, line) for line in range(tree.body[-1].end_lineno or 0)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Name | ast.Attribute):
                if (node.id if isinstance(node, ast.Name) else node.attr) in names:
                    lines.add((file, node.lineno))
    # What a class holds is used under another name, so any line near its making counts.
    classes = (node for _, tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    held = (part for node in classes for part in node.body if isinstance(part, ast.Assign))
    return lines | homes if any(names & _names(part) for part in held) else lines


def _reach(mutant: Mutant, affected: list[Module]) -> set[Line]:
    """Lines of which a pin must run one to notice the mutant."""
    statements = [node for node in mutant.path if isinstance(node, ast.stmt)]
    if any(isinstance(node, ast.FunctionDef) for node in statements[:-1]):
        lines = range(statements[-1].lineno, mutant.node.lineno + 1)
        return {(affected[0].file, line) for line in lines}
    return _uses(statements[0], tuple((module.file, module.tree) for module in affected))


def _likeliest(lines: set[Line], traces: Mapping[str, Trace]) -> list[str]:
    """The pins that run these lines, by how often for their cost. If none does, all."""
    hits = {name: sum(t.runs.get(line, 0) for line in lines) for name, t in traces.items()}
    found = [name for name in traces if hits[name]]
    return sorted(found or traces, key=lambda name: traces[name].seconds / (hits[name] or 1))


def _judge(
    mutant: Mutant, affected: list[Module], pins: Pins, order: list[str], backstop: Backstop
) -> tuple[str, str]:
    """Put the mutant in the place of its module, and stop at the first difference."""
    warnings.simplefilter("ignore")
    module, *importers = affected
    mutant.apply()
    code = compile(module.tree, module.file, "exec")
    try:
        signal.setitimer(signal.ITIMER_PROF, _SECONDS_PER_PIN)
        exec(code, vars(sys.modules[module.name]))
        for importer in importers:
            exec(importer.code, vars(sys.modules[importer.name]))
        for name in order:
            signal.setitimer(signal.ITIMER_PROF, _SECONDS_PER_PIN)
            if not pins[name]():
                return BEHAVIOUR, name
    except Exception as error:
        return BEHAVIOUR, f"error: {type(error).__name__}"
    return SURVIVED if backstop(module.name, module.tree) else BACKSTOP, ""


def run(
    modules: Mapping[str, Module], pins: Pins, backstop: Backstop, only: str = ""
) -> Iterator[Outcome]:
    """Judge the mutants of each module whose name holds `only`."""
    files = {module.file for module in modules.values()}
    gc.freeze()  # Otherwise each child's collector would touch, and so copy, every page.
    traces = {}
    for name, pin in pins.items():
        if (trace := _forked(functools.partial(_traced, pin, files))) is None:
            sys.exit(f"The pin {name!r} fails without any mutant. Mend the code first.")
        traces[name] = trace
    for module in (module for module in modules.values() if only in module.name):
        if not backstop(module.name, module.tree):
            sys.exit(f"The literals of {module.name} have changed. Mend the code first.")
        affected, last = _with_importers(module, modules), ""
        for mutant in module.mutants:
            order = _likeliest(_reach(mutant, affected), traces)
            order.sort(key=lambda name: name != last)  # Neighbours tend to fall to one pin.
            judge = functools.partial(_judge, mutant, affected, pins, order, backstop)
            verdict, by = _forked(judge) or (BEHAVIOUR, "error: hangs or crashes")
            last = by if by in pins else last
            yield Outcome(module.name, mutant.node.lineno, mutant.kind, mutant.change, verdict, by)


def summary(outcomes: list[Outcome]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for kind in ("number", "member", "pattern", "all"):
        chosen = [outcome for outcome in outcomes if kind in (outcome.kind, "all")]
        counts = Counter(outcome.verdict for outcome in chosen)
        rows.append(
            {
                "Change": kind,
                "Mutants": len(chosen),
                BEHAVIOUR: counts[BEHAVIOUR],
                "Of those, by an error": sum(o.by.startswith("error: ") for o in chosen),
                BACKSTOP: counts[BACKSTOP],
                SURVIVED: counts[SURVIVED],
            }
        )
    return rows


def main() -> None:
    options = experiment(__doc__)
    options.add_argument("--only", default="", metavar="TEXT", help="modules whose name holds it")
    options.add_argument("--list", action="store_true", help="show what behaviour did not kill")
    given = options.parse_args()
    modules = load("codemark.scheme")
    if not any(module.mutants for name, module in modules.items() if given.only in name):
        options.error(f"no module with mutants has {given.only!r} in its name; try `python.forms`")
    pins = importlib.import_module("tests.scheme.edges.observe").pins()
    backstop = importlib.import_module("tests.scheme.edges.literals").is_unchanged
    outcomes = []
    for found in run(modules, pins, backstop, given.only):
        outcomes.append(found)
        if found.verdict == SURVIVED or (given.list and found.verdict == BACKSTOP):
            print(f"{found.module}:{found.line}: {found.change} ({found.verdict})", flush=True)
    report = Report(given.output, "mutation")
    report.keep("mutants", [vars(outcome) for outcome in outcomes])
    report.table("Mutants of scheme 1", summary(outcomes))
    sys.exit(any(outcome.verdict == SURVIVED for outcome in outcomes))


if __name__ == "__main__":
    main()
