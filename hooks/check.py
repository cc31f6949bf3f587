"""On a release branch, fail if any function is missing from the record. Changes nothing."""

from __future__ import annotations

import sys

from codemark.cli.main import guarded
from codemark.project.git.branches import (
    branches_at_head,
    current_branch,
    is_release,
    pushed_branch,
)

from .context import Project, is_committing, release_arguments


def _run() -> int:
    arguments = release_arguments("check", __doc__)
    project = Project.at(arguments.project)
    branch = arguments.branch or pushed_branch() or current_branch(project.repository)
    branches = [branch] if branch else []
    if not branches and not is_committing():
        branches = branches_at_head(project.repository)
        if not branches:
            print("codemark: HEAD is on no branch, so nothing was checked", file=sys.stderr)
    if not is_release(branches, project.config):
        return 0
    from .checking import check_release

    return check_release(project, arguments.tag)


def main() -> int:
    return guarded(_run)


if __name__ == "__main__":
    sys.exit(main())
