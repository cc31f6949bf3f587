"""What the hooks share. It is imported on every commit, so it imports little."""

from __future__ import annotations

import argparse
import os
from dataclasses import dataclass
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.cli.arguments import Parser
from codemark.project.config import Config, find_root, load_config
from codemark.project.git.repository import Repository


@dataclass(frozen=True)
class Project:
    root: Path
    config: Config
    repository: Repository

    @classmethod
    def at(cls, folder: Path) -> Project:
        if not folder.is_dir():
            raise CodemarkError(f"--project {folder} is not a folder; correct the hook's args")
        repository = Repository(folder)
        root = find_root(folder)
        return cls(root, load_config(root), repository)


def is_committing() -> bool:
    """Whether git started the hook for a commit. If not, it was a push, a person or CI."""
    return "GIT_INDEX_FILE" in os.environ


def parser_for(name: str, description: str | None) -> argparse.ArgumentParser:
    parser = Parser(prog=f"codemark-hook-{name}", description=description)
    where = "the project's folder, if it is not the top of the repository"
    parser.add_argument("--project", type=Path, default=Path(), metavar="DIR", help=where)
    return parser


def release_arguments(name: str, description: str | None) -> argparse.Namespace:
    """The arguments of a hook that acts on release branches."""
    parser = parser_for(name, description)
    parser.add_argument("--branch", metavar="NAME", help="act as if on this branch")
    parser.add_argument("--tag", metavar="T", help="the tag that this branch is marked with")
    return parser.parse_args()
