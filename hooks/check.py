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
from codemark.project.git.pushes import pushed_releases, pushed_tip

from .context import Project, is_committing, release_arguments


def _check_push(project: Project, tag: str | None) -> int:
    status = 0
    for branch, tip in pushed_releases(project.repository, project.config).items():
        from .checking import check_release

        status |= check_release(project, tag, tip, branch)
    return status


def _run() -> int:
    arguments = release_arguments("check", __doc__)
    project = Project.at(arguments.project)
    if pushed_branch() and not arguments.branch:
        return _check_push(project, arguments.tag)
    branch = arguments.branch or current_branch(project.repository)
    branches = [branch] if branch else []
    if not branches and not is_committing():
        branches = branches_at_head(project.repository)
        if not branches:
            print("codemark: HEAD is on no branch, so nothing was checked", file=sys.stderr)
    if not is_release(branches, project.config):
        return 0
    from .checking import check_release

    return check_release(project, arguments.tag, pushed_tip() if pushed_branch() else None)


def main() -> int:
    return guarded(_run)


if __name__ == "__main__":
    sys.exit(main())
