"""The Python API: `mark` and `verify`, as the commands of those names."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.marking.results import MarkResult
from codemark.project.config import find_root, load_config
from codemark.project.keys import Key, find_key
from codemark.verifying.results import VerifyResult

PathLike = str | os.PathLike[str]


def _listed(paths: PathLike | Iterable[PathLike]) -> list[str]:
    return [os.fspath(p) for p in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def mark(
    paths: PathLike | Iterable[PathLike],
    *,
    key: Key | None = None,
    model: str | None = None,
    mode: str | None = None,
    strength: float | None = None,
    tag: str | None = None,
    test_command: str | None = None,
    run_tests: bool = True,
    output: PathLike | None = None,
    check: bool = False,
    diff: bool = False,
    profile: str | None = None,
) -> MarkResult:
    """Mark files and folders. What is not given comes from the environment and the project.

    With `check` or `diff` nothing is written. Raises CodemarkError.
    """
    from codemark.marking import pipeline
    from codemark.marking.request import Request
    from codemark.project.discovery import resolve

    resolved = resolve(_listed(paths))
    root = find_root(resolved[0])
    given = {"model": model, "mode": mode, "strength": strength, "test_command": test_command}
    config = load_config(root).updated(given | {"profile": profile}, "mark()")
    request = Request(
        root,
        resolved,
        key or find_key(config.key_fingerprint),
        config,
        tag=tag,
        run_tests=run_tests,
        output=Path(output).resolve() if output else None,
        check=check,
        diff=diff,
    )
    return pipeline.run(request, Progress())


def verify(
    targets: PathLike | Iterable[PathLike],
    *,
    key: Key | Iterable[Key] | None = None,
    alpha: float = 1e-6,
    tags: Iterable[str] = (),
    extract: bool = False,
    fixed_tags: Iterable[str] = (),
    registry: PathLike | None = None,
    blind: bool = False,
) -> VerifyResult:
    """Look for the mark of one key or several in files, folders, archives and git URLs.

    Without `key`, the environment or the working folder's project says which. A tag that is in no
    ledger pays for every frequency, unless it is among `fixed_tags`: those chosen before the
    suspect was examined. Raises CodemarkError.
    """
    from codemark.verifying import pipeline

    keys = [key] if isinstance(key, Key) else list(key or ())
    if not all(isinstance(one, Key) for one in keys) or (key is not None and not keys):
        raise CodemarkError("key must be a Key or a list of them; make one with Key.from_hex")
    if blind and registry is not None:
        raise CodemarkError("a blind search uses no registry; give only one of the two")
    request = pipeline.Request(
        _listed(targets),
        keys,
        alpha,
        _listed(tags),
        extract,
        fixed_tags=_listed(fixed_tags),
        registry=None if registry is None else Path(registry),
        blind=blind,
    )
    return pipeline.run(request, Progress()).result
