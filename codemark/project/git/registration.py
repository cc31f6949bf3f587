"""Add codemark's hooks to .pre-commit-config.yaml, and leave every other byte of it alone."""

from __future__ import annotations

import json
import re
import textwrap
from pathlib import Path
from typing import Any

import yaml

from codemark.base.errors import CodemarkError
from codemark.base.textfile import TextFile, write_atomically

CONFIG_NAME = ".pre-commit-config.yaml"
# What the manifest says of each hook, for an entry that has no repository to read it from.
LOCAL_HOOKS: dict[str, dict[str, Any]] = {
    "codemark-mark": {
        "name": "codemark mark",
        "entry": "codemark-hook-mark",
        "pass_filenames": False,
        "stages": ["pre-commit", "pre-merge-commit", "manual"],
    },
    "codemark-check": {
        "name": "codemark check",
        "entry": "codemark-hook-check",
        "pass_filenames": False,
        "always_run": True,
        "stages": ["pre-commit", "pre-merge-commit", "pre-push", "manual"],
    },
    "codemark-verify": {
        "name": "codemark verify",
        "entry": "codemark-hook-verify",
        "require_serial": True,
        "verbose": True,
    },
}
_OPTIONAL = ("codemark-mark", "codemark-check")


def _if_installed(program: str) -> str:
    """A command that lets a contributor commit who has no codemark, and says what was skipped."""
    absent = f"echo {program} is not installed, so it was skipped"
    return f"""sh -c 'command -v {program} >/dev/null && exec {program} "$@"; {absent}' --"""


def _entry(project: str) -> dict[str, Any]:
    """A local entry: a repository that pre-commit must clone could fail every commit."""
    hooks = []
    for name, definition in LOCAL_HOOKS.items():
        hook = {"id": name, **definition, "language": "system"}
        if name in _OPTIONAL:
            hook["entry"] = _if_installed(definition["entry"])
        else:
            hook["stages"] = ["manual"]
        if name == "codemark-check":
            hook["verbose"] = True  # Or a check that was skipped would look as if it had passed.
        if project != ".":
            hook["args"] = [f"--project={project}"]
        hooks.append(hook)
    return {"repo": "local", "hooks": hooks}


def _block(entry: dict[str, Any], indent: int) -> str:
    lines = [f"{name}: {_scalar(value)}" for name, value in entry.items() if name != "hooks"]
    lines.append("hooks:")
    for hook in entry["hooks"]:
        for number, (name, value) in enumerate(hook.items()):
            lines.append(f"  {' ' if number else '-'} {name}: {_scalar(value)}")
    return textwrap.indent("- " + "\n  ".join(lines) + "\n", " " * indent)


def _scalar(value: object) -> str:
    if isinstance(value, str) and "'" in value:
        return json.dumps(value)
    return yaml.safe_dump([value], default_flow_style=True, width=1 << 16).strip()[1:-1]


def _inserted(text: str, entry: dict[str, Any]) -> str:
    """The text with the entry as the last of `repos`, so that formatters run first."""
    document = yaml.compose(text, yaml.SafeLoader)
    pairs = document.value if document else []
    key, repos = next(((k, v) for k, v in pairs if k.value == "repos"), (None, None))
    if key is None or repos is None:
        return text.lstrip("\n") + "repos:\n" + _block(entry, 2)
    start, end = repos.start_mark.index, repos.end_mark.index
    if getattr(repos, "flow_style", False) and (repos.value or text.lstrip().startswith("{")):
        at = repos.value[-1].end_mark.index if repos.value else start + 1
        return text[:at] + ", " * bool(repos.value) + json.dumps(entry) + text[at:]
    if not repos.value:
        rest_of_line, _, rest = text[end:].partition("\n")
        opening = text[:start].rstrip(" ") + rest_of_line
        return f"{opening}\n{_block(entry, key.start_mark.column + 2)}{rest}"
    # Blank lines and unindented comments at the end belong to whatever follows.
    before = re.sub(r"(?m)(?:^(?:#.*|[ \t]*)\n)*\Z", "", text[: text.rfind("\n", 0, end) + 1])
    first_line = text[text.rfind("\n", 0, start) + 1 :]
    indent = len(first_line) - len(first_line.lstrip(" "))
    return before + _block(entry, indent) + text[len(before) :]


def _is_ours(hook: dict[str, Any], project: str) -> bool:
    given = " ".join(map(str, hook.get("args", ()))).replace("--project ", "--project=") + " "
    same = "--project=" not in given if project == "." else f"--project={project} " in given
    return hook.get("id") in LOCAL_HOOKS and same


def _mend(path: Path, file: TextFile) -> None:
    programs = "|".join(LOCAL_HOOKS[name]["entry"] for name in _OPTIONAL)
    bare = re.compile(rf"(?m)^([ -]+entry: )({programs})$")
    edited = bare.sub(lambda m: m[1] + _scalar(_if_installed(m[2])), file.source.decode())
    if edited.encode() != file.source:
        write_atomically(path, file.encode(edited.encode()))


def register(top: Path, root: Path) -> bool:
    """Add the hooks for the project at `root`. False if it has any of them already.

    Those that would fail for a contributor without codemark are mended.
    """
    path, project = top / CONFIG_NAME, root.relative_to(top).as_posix()
    entry = _entry(project)
    try:
        file = TextFile.decode(path.read_bytes() if path.exists() else b"\n")
        before = yaml.safe_load(file.source) or {}
        repos = before.get("repos") or []
        if any(_is_ours(hook, project) for repo in repos for hook in repo.get("hooks") or ()):
            _mend(path, file)
            return False
        edited = _inserted(file.source.decode(), entry)
        if yaml.safe_load(edited) != before | {"repos": [*repos, entry]}:
            raise ValueError("its layout is unusual")
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        reason = f"line {line}: {error.problem}"
    except (yaml.YAMLError, ValueError) as error:
        reason = str(error).partition("\n")[0]
    except (AttributeError, TypeError):
        reason = "`repos` is not a list of repositories"
    else:
        return write_atomically(path, file.encode(edited.encode()))
    raise CodemarkError(
        f"cannot add the hooks to {path} ({reason}); correct it and run `codemark init` again, "
        "or add them by hand as docs/releases.md shows"
    )
