"""A project's root and its settings, from `codemark.toml` or `[tool.codemark]`."""

from __future__ import annotations

import dataclasses
import difflib
import math
import os
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any

CONFIG_FILE = "codemark.toml"
STATE_FOLDER = ".codemark"
DEFAULT_MODEL = "Qwen/Qwen2.5-Coder-0.5B-Instruct"
_PROJECT_FILES = (
    "pyproject.toml",
    "setup.py",
    "setup.cfg",
    "package.json",
    "pom.xml",
    "go.mod",
    "Cargo.toml",
)
_CHOICES = {
    "mode": ("guided", "rewrite"),
    "profile": ("plain", "dense"),
    "family": ("fourier", "square"),
}
_MAY_BE_ZERO = ("strength", "rounds")


@dataclass(frozen=True)
class Config:
    """Every setting, with its default. docs/reference.md says what each one does."""

    key_fingerprint: str | None = None
    model: str | None = None
    endpoint: str | None = None
    device: str | None = None
    mode: str = "guided"
    profile: str = "plain"
    time_budget: float | None = None
    strength: float = 4.0
    family: str = "fourier"
    test_command: str | None = None
    test_timeout: float = 1800.0
    check_commands: tuple[str, ...] = ()
    format_command: str | None = None
    line_length: int | None = None
    exclude: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    disable: tuple[str, ...] = ()
    rename_parameters: bool = False
    rounds: int = 3
    candidates: int = 6
    prompts: str | None = None
    prose: bool = False
    similarity: float = 0.85
    similarity_model: str = "sentence-transformers/all-mpnet-base-v2"
    entailment_model: str = "facebook/bart-large-mnli"
    check_languages: tuple[str, ...] = ()
    release_branches: tuple[str, ...] = ("release/*", "release-*")
    retired_fingerprints: tuple[str, ...] = ()

    def updated(self, settings: dict[str, Any], origin: str) -> Config:
        """A copy with these settings checked and applied. None means "not given"."""
        kinds = {field.name: str(field.type) for field in dataclasses.fields(self)}
        changes: dict[str, Any] = {}
        for spelled, value in settings.items():
            name = spelled.replace("-", "_")
            if name not in kinds:
                close = difflib.get_close_matches(name, kinds, 1)
                cure = f"did you mean {close[0]}?" if close else "remove it"
                raise CodemarkError(f"{origin}: unknown setting {spelled!r}; {cure}")
            if value is None:
                continue
            if wanted := _unmet_requirement(name, kinds[name], value):
                raise CodemarkError(f"{origin}: {spelled} must be {wanted}")
            changes[name] = tuple(value) if isinstance(value, list) else value
        return dataclasses.replace(self, **changes)


def _unmet_requirement(name: str, kind: str, value: object) -> str | None:
    if kind.startswith("tuple"):
        if not isinstance(value, list | tuple) or not all(isinstance(v, str) for v in value):
            return "a list of strings"
    elif kind == "bool":
        if not isinstance(value, bool):
            return "true or false"
    elif kind.startswith(("int", "float")):
        whole = kind.startswith("int")
        wanted = "a whole number" if whole else "a number"
        if isinstance(value, bool) or not isinstance(value, int if whole else int | float):
            return wanted
        if not math.isfinite(value) or value < 0 or (value == 0 and name not in _MAY_BE_ZERO):
            return wanted + (", 0 or more" if name in _MAY_BE_ZERO else " above 0")
    elif not isinstance(value, str) or not value.strip():
        return "a string that is not empty"
    elif name in _CHOICES and value not in _CHOICES[name]:
        return " or ".join(_CHOICES[name])
    if name.endswith(("fingerprint", "fingerprints")):
        values = value if isinstance(value, list | tuple) else [value]
        if not all(re.fullmatch("[0-9a-f]{64}", str(v)) for v in values):
            return "64 hex digits, as `codemark init` wrote them"
    return None


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode_any(path.read_bytes()))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except tomllib.TOMLDecodeError as error:
        raise CodemarkError(f"{path} is not valid TOML: {error}") from None


def config_file(root: Path) -> Path | None:
    """The file in this folder that holds codemark's settings."""
    if (root / CONFIG_FILE).is_file():
        return root / CONFIG_FILE
    pyproject = root / "pyproject.toml"
    mentions_us = pyproject.is_file() and "codemark" in decode_any(pyproject.read_bytes())
    if mentions_us and "codemark" in read_toml(pyproject).get("tool", {}):
        return pyproject
    return None


def find_root(start: Path) -> Path:
    """The nearest folder with settings; else the nearest project; else the working folder."""
    start = start.resolve()
    folder = start if start.is_dir() else start.parent
    project = None
    for candidate in (folder, *folder.parents):
        if config_file(candidate):
            return candidate
        is_repository = (candidate / ".git").exists()
        markers = (*_PROJECT_FILES, f"{STATE_FOLDER}/record")
        if not project and (is_repository or any((candidate / m).exists() for m in markers)):
            project = candidate
        if is_repository:
            break
    if project:
        return project
    here = Path.cwd().resolve()
    if folder.is_relative_to(here) and here not in (Path.home(), Path(here.anchor)):
        return here
    while (folder / "__init__.py").is_file() or folder.name == "src":
        folder = folder.parent
    return folder


def load_config(root: Path) -> Config:
    """The defaults, overridden by the project's file, overridden by the environment."""
    config = Config()
    if path := config_file(root):
        settings = read_toml(path)
        if path.name != CONFIG_FILE or "codemark" in settings.get("tool", ()):
            settings = settings["tool"]["codemark"]
        if not isinstance(settings, dict):
            raise CodemarkError(f"{path}: tool.codemark must be a table")
        config = config.updated(settings, str(path))
    return config.updated({"model": os.environ.get("CODEMARK_MODEL") or None}, "CODEMARK_MODEL")
