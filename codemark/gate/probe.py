"""Runs as `sitecustomize` in the project's interpreter while its tests run.

It sends imports that an editable install points at the working tree to the scratch copy instead,
and on request logs which of the project's files are executed. It imports nothing of codemark,
and must run on every Python that a project might use.
"""

import os
import sys


def _redirect(real: str, copy: str) -> None:
    for index, entry in enumerate(sys.path):
        resolved = os.path.realpath(entry)
        if entry and (resolved + os.sep).startswith(real + os.sep):
            twin = copy + resolved[len(real) :]
            if os.path.exists(twin) and os.path.realpath(twin) != resolved:
                sys.path[index] = twin


def _log_executed_files(log: str, roots: "tuple[str, ...]") -> None:
    seen = set()

    def listen(event: str, arguments: "tuple[object, ...]") -> None:
        name = getattr(arguments[0], "co_filename", None) if event == "exec" else None
        if name and name not in seen:
            seen.add(name)
            path = os.path.realpath(name)
            if path.startswith(roots):
                descriptor = os.open(log, os.O_WRONLY | os.O_APPEND | os.O_CREAT)
                os.write(descriptor, os.fsencode(path) + b"\0")
                os.close(descriptor)

    if hasattr(sys, "addaudithook"):
        sys.addaudithook(listen)


def _run_the_shadowed_sitecustomize() -> None:
    here = os.path.dirname(os.path.abspath(__file__))
    sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) != here]
    this = sys.modules.pop("sitecustomize")
    try:
        __import__("sitecustomize")
    except ImportError:
        sys.modules["sitecustomize"] = this


if __name__ == "sitecustomize":
    _roots = os.environ.get("CODEMARK_REAL_ROOT"), os.environ.get("CODEMARK_COPY_ROOT")
    if _roots[0] and _roots[1]:
        _redirect(_roots[0], _roots[1])
        if os.environ.get("CODEMARK_EXECUTED_LOG"):
            _log_executed_files(os.environ["CODEMARK_EXECUTED_LOG"], (_roots[0], _roots[1]))
    _run_the_shadowed_sitecustomize()
