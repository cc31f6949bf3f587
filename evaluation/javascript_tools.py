"""The npm packages that the JavaScript benchmarks use, fetched once into the cache."""

from __future__ import annotations

import functools
import shutil
import subprocess
import tarfile
from dataclasses import dataclass
from pathlib import Path

from evaluation.corpora import CACHE

_TOOLS = ("lodash@4.17.21", "prettier@3.6.2", "terser@5.43.1", "typescript@5.9.2")


def node(
    *arguments: object, cwd: Path, stdin: str = "", check: bool = True
) -> subprocess.CompletedProcess[str]:
    """Run node, npm, or a program that npm installed."""
    command = [str(argument) for argument in arguments]
    return subprocess.run(
        command, cwd=cwd, input=stdin, capture_output=True, text=True, check=check
    )


def installed(name: str, packages: tuple[str, ...]) -> Path:
    """A folder whose node_modules holds these packages."""
    folder = CACHE / "npm" / name
    if not (folder / "node_modules").is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "package.json").write_text("{}")
        node("npm", "install", "--ignore-scripts", "--no-audit", *packages, cwd=folder)
    return folder


@functools.cache
def toolbox() -> Path:
    return installed("tools", _TOOLS)


def program(name: str) -> Path:
    return toolbox() / "node_modules" / ".bin" / name


def unpacked(name: str, version: str, folder: Path) -> Path:
    """A fresh copy of a package's npm archive. Returns its root."""
    archive = CACHE / "npm" / f"{name}-{version}.tgz"
    if not archive.exists():
        archive.parent.mkdir(parents=True, exist_ok=True)
        node("npm", "pack", f"{name}@{version}", cwd=archive.parent)
    shutil.rmtree(folder / "package", ignore_errors=True)
    with tarfile.open(archive) as contents:
        contents.extractall(folder, filter="data")
    return folder / "package"


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    package: str = "lib"
    """The folder to mark, below the package's root."""

    def copy_to(self, folder: Path) -> Path:
        return unpacked(self.name, self.version, folder)


PACKAGES = (
    Package("qs", "6.14.0"),
    Package("express", "4.21.2"),
    Package("ws", "8.18.3"),
    Package("js-yaml", "4.1.0"),
    Package("commander", "14.0.0"),
)


UNTUNED = (
    Package("fastify", "5.4.0"),
    Package("nodemailer", "7.0.5"),
    Package("pino", "9.7.0"),
    Package("postcss", "8.5.6"),
    Package("svgo", "3.3.2"),
)
"""No rule, threshold or list of idioms was fitted to these."""
