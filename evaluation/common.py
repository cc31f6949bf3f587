"""What the benchmarks of guided and rewrite marking share."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from codemark import Key


def parser(description: str | None, *, data: bool = False) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    if data:
        made.add_argument("data", type=Path, help="a folder with mxeval's .jsonl files")
    made.add_argument("--model", required=True, help="builtin, or a model as for `codemark mark`")
    return made


def codemark(key: Key, *arguments: object, cwd: Path) -> dict[str, Any]:
    """Run the real command, and return its JSON."""
    done = subprocess.run(
        [sys.executable, "-m", "codemark", *map(str, arguments), "--json"],
        cwd=cwd,
        env={**os.environ, "CODEMARK_KEY": key.secret.hex()},
        capture_output=True,
        text=True,
    )
    if done.returncode > 1:
        sys.exit(done.stderr)
    result: dict[str, Any] = json.loads(done.stdout)
    return result


def tool(*arguments: object, cwd: Path, **variables: str) -> subprocess.CompletedProcess[str]:
    """Run a Python module, such as pytest."""
    return subprocess.run(
        [sys.executable, "-m", *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1", **variables},
        capture_output=True,
        text=True,
    )
