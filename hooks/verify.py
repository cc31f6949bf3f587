"""Look for the mark in the files given. Other options are those of `codemark verify`."""

from __future__ import annotations

import contextlib
import os
import sys
from pathlib import Path

from codemark.cli import verify
from codemark.cli.arguments import Parser
from codemark.cli.main import guarded
from codemark.project.git.branches import current_branch, is_release
from codemark.project.keys import has_key

from .context import Project, is_committing, parser_for


def _may_go_unchecked(project: Project) -> bool:
    """A contributor who has no key can still commit on an ordinary branch."""
    if not is_committing() or has_key(project.config.key_fingerprint):
        return False
    branch = current_branch(project.repository)
    return not is_release([branch] if branch else [], project.config)


def _run() -> int:
    parser = parser_for("verify", __doc__)
    expect = "whether the hook passes if the mark is there, or if it is not (default: present)"
    parser.add_argument("--expect", choices=("present", "absent"), default="present", help=expect)
    # pre-commit puts no `--` before the files, so one could pass for an option.
    words = [f"./{w}" if w.startswith("-") and os.path.lexists(w) else w for w in sys.argv[1:]]
    arguments, rest = parser.parse_known_args(words)
    project = Project.at(arguments.project)
    if not any(word.startswith("--key-file") for word in rest) and _may_go_unchecked(project):
        print("codemark: the key is not on this machine, so nothing was verified", file=sys.stderr)
        return 0
    if not project.root.samefile("."):
        rest = [os.path.abspath(word) if os.path.lexists(word) else word for word in rest]
    with contextlib.chdir(project.root):
        verify.add_arguments(options := Parser(prog="codemark verify"))
        given = options.parse_intermixed_args(rest)
        result = verify.report(given)
        # The project's own units are no copies of themselves.
        own = given.registry is None
        copies = [
            c
            for c in result.copies
            if not (own and Path(c.path).resolve() == project.root / c.source)
        ]
    if arguments.expect == "present":
        return int(result.verdict != "marked" and not (given.copies and result.copies))
    if result.verdict == "marked":
        print("This code carries the mark, and must stay out of here.", file=sys.stderr)
    elif copies:
        print(
            "This code is a copy of registered code, and must stay out of here. If it belongs "
            "here, run `codemark verify --accept` on it.",
            file=sys.stderr,
        )
    return int(result.verdict == "marked" or bool(copies))


def main() -> int:
    return guarded(_run)


if __name__ == "__main__":
    sys.exit(main())
