"""Runs in the project's tests: compares two versions of a function on the arguments of its calls.

Each comparison is made in a forked process that has no descriptors, can open none, and abandons
any call that tries to reach outside. So the tests, and the world, see only the one real call.
This file imports nothing of codemark, and must run on every Python that a project might use.
"""

from __future__ import annotations
import __future__

import contextlib
import copy
import dis
import functools
import io
import itertools
import os
import random
import signal
import sys
import time
import types
import warnings
from typing import Any

FOLDER: str
"""Given by the decorator that runs this file."""
_CALLS = {1, 2, 3, 4, 5, 6, 8, 16, 32, 128, 1024}
_VARIATIONS = 120
_SECONDS, _SECONDS_A_CALL, _SECONDS_STUCK = 0.15, 0.05, 5
_ITEMS = 300
_BYTES = 1 << 28
_INWARD = ("builtins.id", "object.", "sys._getframe", "compile", "exec", "code.", "function.")
_ATOMS = (type(None), bool, int, str, bytes, range)
_CODE = (type, types.ModuleType, types.FunctionType, types.BuiltinFunctionType)


class _Abandoned(BaseException):
    pass


def _varied(value: Any, near: list[Any], draw: random.Random) -> Any:
    """A value of the same type. `near` has the code's constants, where its boundaries lie."""
    kind = type(value)
    alike = [other for other in near if type(other) is kind] or [value]
    if kind is bool:
        return not value
    if kind in (int, float):
        edge = draw.choice(alike)
        small = (0, 1, draw.randint(0, 12), value + draw.randint(-3, 3), -value, 2 * value)
        return kind(
            draw.choice((edge, edge, edge - 1, edge + 1, edge * draw.randint(2, 6), *small))
        )
    if kind is dict:
        entries = {**draw.choice(alike), **value}.items()
        kept = [entry for entry in entries if draw.random() < 0.85]
        return {k: _varied(v, near, draw) if draw.random() < 0.5 else v for k, v in kept}
    if kind not in (str, list, tuple, set, frozenset):
        return value
    items, way = list(value), draw.randrange(7)
    at = draw.randint(0, len(items))
    if way == 0:
        items = items[: draw.choice((0, 1, at))]
    elif way == 1:
        draw.shuffle(items)
    elif way == 2 and items:
        items = draw.choices(items, k=len(items) + draw.randint(-1, 2))
    elif kind is str:
        extra = draw.choice((*alike, " ", "A", "z", "0", "_", "\n", value[at:].swapcase()))
        items.insert(draw.choice((0, at, len(items))), extra)
    else:
        items = [_varied(item, near, draw) if draw.random() < 0.5 else item for item in items]
    return "".join(items) if kind is str else kind(items)


def _picture(value: Any, seen: dict[int, tuple[int, Any]]) -> Any:
    """What a caller could tell of a value, down to which of its parts are one object."""
    kind = type(value)
    if kind in _ATOMS:
        return kind, value
    if kind in (float, complex):
        return kind, format(value + 0, ".10g")
    if isinstance(value, _CODE):
        return "code"
    if kind is tuple:
        return kind, [_picture(item, seen) for item in value]
    if id(value) in seen:
        return seen[id(value)][0]
    seen[id(value)] = len(seen), value
    if kind is list:
        return kind, [_picture(item, seen) for item in value]
    if kind is dict:
        return kind, [_picture(item, seen) for item in value.items()]
    if kind in (set, frozenset):
        return kind, sorted(repr(_picture(item, {})) for item in value)
    if hasattr(kind, "__next__"):
        return "iterator", [_picture(item, seen) for item in itertools.islice(value, _ITEMS)]
    return kind, _picture(value.__reduce_ex__(4)[1:], seen)


def _is_deliberate(error: BaseException, function: Any) -> bool:
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    code = function.__code__
    if trace is None or trace.tb_frame.f_code is not code:
        return False
    return bool(dis.opname[code.co_code[trace.tb_lasti]] == "RAISE_VARARGS")


class _Bench:
    """Lives in the forked process alone."""

    def __init__(self, report: int, running: list[Any]) -> None:
        import resource

        self._running = running
        self._reached_for = ""
        with contextlib.suppress(OSError), open("/proc/self/maps", "rb") as maps:
            regions = [line.split() for line in maps]
            if any(region[1] == b"rw-s" for region in regions):
                raise _Abandoned  # Shared memory, such as a database's, is written through a fork.
            ends = [[int(end, 16) for end in region[0].split(b"-")] for region in regions]
            with contextlib.suppress(ValueError):  # The limit is lower already.
                resource.setrlimit(resource.RLIMIT_AS, (sum(b - a for a, b in ends) + _BYTES,) * 2)
        null = os.open(os.devnull, os.O_RDWR)
        for descriptor in {int(name) for name in os.listdir("/dev/fd")} - {report, null}:
            os.dup2(null, descriptor)
        for limit in (resource.RLIMIT_NOFILE, resource.RLIMIT_NPROC, resource.RLIMIT_CORE):
            resource.setrlimit(limit, (0, 0))
        sys.settrace(None)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(_SECONDS_STUCK)
        signal.signal(signal.SIGVTALRM, self._expire)
        sys.addaudithook(self._listen)

    def _expire(self, *_: object) -> None:
        raise _Abandoned

    def _listen(self, event: str, _: object) -> None:
        if not event.startswith(_INWARD):
            self._reached_for = self._reached_for or event
            raise _Abandoned

    def outcome(self, function: Any, given: Any, seconds: float) -> tuple[Any, str, bool]:
        """All that a call does, the same in words, and whether the function took its arguments."""
        self._running[:], self._reached_for = [function], ""
        arguments, keywords = given = copy.deepcopy(given)
        sys.stdout = printed = io.StringIO()
        random.seed(0)
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, seconds, seconds)
            result = function(*arguments, **keywords)
            if is_lazy := hasattr(type(result), "__next__"):
                result = list(itertools.islice(result, _ITEMS))
        except Exception as error:
            is_meant = _is_deliberate(error, function)
            said = str(error) if is_meant else ""
            return (type(error), said), f"raises {type(error).__name__}({said})", is_meant
        except _Abandoned:
            if self._reached_for:
                raise
            return None, "does not finish", False
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        if self._reached_for:  # The function caught it.
            raise _Abandoned
        whole = _picture((result, is_lazy, given, printed.getvalue()), {})
        return whole, f"returns {result!r:.80}", True

    def verdict(self, old: Any, new: Any, given: Any, is_real: bool) -> str | None:
        """`=`, a difference, or None if the arguments are no fair test."""
        expected, wanted, is_taken = self.outcome(old, given, _SECONDS_A_CALL)
        if expected is None or not (is_taken or is_real):
            return None
        try:
            found, got, _ = self.outcome(new, given, 8 * _SECONDS_A_CALL)
        except _Abandoned:
            if self._reached_for == "import":  # Of a pure module: `vet` allows no other.
                return None
            found, got = None, f"reaches outside ({self._reached_for})"
        if found == expected:
            return "="
        if self.outcome(old, given, _SECONDS_A_CALL)[0] != expected:
            return None  # It depends on the time, or on its earlier calls.
        shown = [f"{v!r:.80}" for v in given[0]] + [f"{k}={v!r:.80}" for k, v in given[1].items()]
        if got == wanted:
            wanted, got = "leaves its arguments, output and shared objects one way", "another"
        return f"on ({', '.join(shown)}) the original {wanted}, and this {got}"


def _constants(value: Any) -> list[Any]:
    if isinstance(value := getattr(value, "co_consts", value), (tuple, frozenset)):
        return [constant for part in value for constant in _constants(part)]
    return [] if isinstance(value, str) and len(value) > 20 else [value]


def _compare(old: Any, new: Any, given: Any, report: int, running: list[Any], seed: int) -> None:
    bench, draw = _Bench(report, running), random.Random(seed)
    arguments, keywords = given
    values = [*arguments, *keywords.values()]
    near = _constants((old.__code__, new.__code__)) + values
    deadline = time.process_time() + _SECONDS
    for number in range(_VARIATIONS if values else 1):
        with contextlib.suppress(Exception, _Abandoned):
            own = list(values)
            for at in draw.choices(range(len(own)), k=draw.randint(1, len(own))) if number else ():
                own[at] = _varied(own[at], near, draw)
            named = {name: own[len(arguments) + at] for at, name in enumerate(keywords)}
            if verdict := bench.verdict(old, new, (own[: len(arguments)], named), not number):
                os.write(report, " ".join(verdict.split()).encode("utf-8", "replace") + b"\n")
                if verdict != "=":
                    return
        if time.process_time() > deadline:
            return


def _original(new: Any) -> Any:
    """The old function, with the new one's globals, defaults, class and closure."""
    with open(os.path.join(FOLDER, "original"), encoding="utf-8") as file:  # noqa: F821
        source = file.read()
    owner = new.__qualname__.split(".")[-2:-1]
    if source[0].isspace():
        source = (f"class {owner[0]}:\n" if owner else "if 1:\n") + source
    lazy = __future__.annotations.compiler_flag
    codes = [compile(source, "<original>", "exec", lazy, True)]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, types.CodeType)]
    code = next(code for code in codes if code.co_name == new.__name__)
    cells = tuple(new.__closure__[new.__code__.co_freevars.index(n)] for n in code.co_freevars)
    old = types.FunctionType(code, new.__globals__, new.__name__, new.__defaults__, cells)
    old.__kwdefaults__ = new.__kwdefaults__
    return old


def paired(new: Any) -> Any:
    try:
        old, fork = _original(new), os.fork
    except Exception:
        return new
    calls, running = itertools.count(1), [new]
    path, io_open = os.path.join(FOLDER, "findings"), io.open  # noqa: F821

    def witness(given: Any, number: int) -> None:
        reading, writing = os.pipe()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About threads: a stuck child ends by its alarm.
            child = fork()
        if not child:
            try:
                sys.__dict__["codemark_is_comparing"] = True
                _compare(old, new, given, writing, running, number)
            finally:
                os._exit(0)
        os.close(writing)
        with io_open(reading, "rb") as report, io_open(path, "ab") as findings:
            findings.write(found := report.read())
        os.waitpid(child, 0)
        if found.strip(b"=\n"):  # The tests can then go on, and show the other functions' faults.
            running[0] = old

    @functools.wraps(new)
    def function(*arguments: Any, **keywords: Any) -> Any:
        is_open = running[0] is new and "codemark_is_comparing" not in sys.__dict__
        if is_open and (number := next(calls)) in _CALLS:
            with contextlib.suppress(OSError):
                witness((arguments, keywords), number)
        return running[0](*arguments, **keywords)

    return function
