"""On a release branch, mark the staged files and stop the commit for review."""

from __future__ import annotations

import sys

from codemark.cli.main import guarded
from codemark.project.git.branches import current_branch, is_release

from .context import Project, release_arguments


def _run() -> int:
    arguments = release_arguments("mark", __doc__)
    project = Project.at(arguments.project)
    branch = arguments.branch or current_branch(project.repository)
    if not branch or not is_release([branch], project.config):
        return 0
    from .marking import mark_staged

    return mark_staged(project, arguments.tag)


def main() -> int:
    return guarded(_run)


if __name__ == "__main__":
    sys.exit(main())
