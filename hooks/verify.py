"""Look for the mark in the files given. Other options are those of `codemark verify`."""

from __future__ import annotations

import contextlib
import os
import shlex
import sys
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.phrases import inert
from codemark.cli import verify
from codemark.cli.arguments import Parser
from codemark.cli.main import guarded
from codemark.project.config import load_config
from codemark.project.git.branches import current_branch, is_release
from codemark.project.keys import has_key

from .context import Project, is_committing, parser_for

_UNCHECKED = "the key is not on this machine, so nothing was verified"


def _owner(project: Project, registry: Path | None) -> Path | None:
    """The root of the project whose code is looked for. None if it is not on this machine."""
    if registry is None:
        return project.root
    from codemark.verifying import registries

    try:
        return registries.root_of(registries.named(registry))
    except CodemarkError:
        return None


def _may_go_unchecked(project: Project, owner: Path | None) -> bool:
    """A contributor who has no key can still commit on an ordinary branch."""
    config = load_config(owner) if owner else project.config
    if not is_committing() or has_key(config.key_fingerprint):
        return False
    branch = current_branch(project.repository)
    return not is_release([branch] if branch else [], project.config)


def _seen_from(root: Path, word: str) -> str:
    """A path stays relative, for the baseline knows a copy by it."""
    if not os.path.lexists(word) or os.path.isabs(word):
        return word
    path = os.path.relpath(word, root)
    return f"./{path}" if path.startswith("-") else path


def _run() -> int:
    parser = parser_for("verify", __doc__)
    expect = "whether the hook passes if the mark is there, or if it is not (default: present)"
    parser.add_argument("--expect", choices=("present", "absent"), default="present", help=expect)
    # pre-commit puts no `--` before the files, so one could pass for an option.
    words = [f"./{w}" if w.startswith("-") and os.path.lexists(w) else w for w in sys.argv[1:]]
    arguments, rest = parser.parse_known_args(words)
    project = Project.at(arguments.project)
    if not project.root.samefile("."):
        rest = [_seen_from(project.root, word) for word in rest]
    with contextlib.chdir(project.root):
        verify.add_arguments(options := Parser(prog="codemark verify"))
        given = options.parse_intermixed_args(rest)
        owner = _owner(project, given.registry)
        if not given.key_file and _may_go_unchecked(project, owner):
            print(f"codemark: {_UNCHECKED}", file=sys.stderr)
            return 0
        result = verify.report(given)
        # A project's own code is no copy, wherever in it a function has been moved to.
        is_own = owner is not None and owner.samefile(".")
        copies = [
            copy
            for copy in result.copies
            if not (is_own and Path(copy.path).resolve().is_relative_to(Path.cwd()))
        ]
    if arguments.expect == "present":
        return int(result.verdict != "marked" and not (given.copies and result.copies))
    if result.verdict == "marked":
        print("This code carries the mark, and must stay out of here.", file=sys.stderr)
    elif copies:
        words = ["codemark", "verify", "--accept"]
        words += [f"--registry={given.registry}"] * bool(given.registry)
        words += [f"--key-file={path}" for path in given.key_file]
        words += dict.fromkeys(copy.path for copy in copies)
        print(
            "This code is a copy of registered code, and must stay out of here. If it belongs "
            f"here, run this in {inert(project.root)}:\n  {inert(shlex.join(words))}",
            file=sys.stderr,
        )
    return int(result.verdict == "marked" or bool(copies))


def main() -> int:
    return guarded(_run)


if __name__ == "__main__":
    sys.exit(main())
