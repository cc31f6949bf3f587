"""Look for the mark in the files given. Other options are those of `codemark verify`."""

from __future__ import annotations

import contextlib
import os
import sys

from codemark.cli.arguments import dispatch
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
        found = dispatch(["verify", *rest]) == 0
    if arguments.expect == "absent" and found:
        print("This code carries the mark, and must stay out of here.", file=sys.stderr)
    return int(found != (arguments.expect == "present"))


def main() -> int:
    return guarded(_run)


if __name__ == "__main__":
    sys.exit(main())
