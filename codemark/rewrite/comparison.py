"""Have the tests' own calls compare a rewritten Python function with its original."""

from __future__ import annotations

from importlib import resources
from pathlib import Path

from codemark.gate.jobs import UnitJob
from codemark.languages.layout import indent_at
from codemark.rewrite.drafts import functions_in
from codemark.scheme.trees import line_start

_DECORATOR = (
    "@(lambda scope: __import__('builtins').exec(__import__('pathlib').Path({script!a})"
    ".read_bytes(), scope) or scope['paired'])({{'FOLDER': {folder!a}}})\n"
)


def is_possible(job: UnitJob) -> bool:
    dialect = job.file.language.dialect
    function = functions_in(dialect.parse(job.original), dialect)[0]
    return dialect.fence == "python" and function.children[0].type != "async"


def paired(job: UnitJob, text: bytes, folder: Path) -> bytes:
    """The new text, under a decorator that finds the original in `folder`."""
    dialect = job.file.language.dialect
    old, new = (functions_in(dialect.parse(t), dialect)[0] for t in (job.original, text))
    original = job.original[line_start(job.original, old.start_byte) : old.end_byte]
    (folder / "original").write_bytes(original)
    script = folder / "witness"
    script.write_bytes(resources.files(__package__).joinpath("witness.py").read_bytes())
    decorator = _DECORATOR.format(script=str(script), folder=str(folder)).encode()
    at = new.start_byte
    return text[:at] + decorator + indent_at(text, at) + text[at:]


def findings(folder: Path) -> tuple[int, str | None]:
    """On how many inputs the two agreed, and a difference if there was one."""
    file = folder / "findings"
    lines = file.read_text("utf-8", "replace").splitlines() if file.exists() else []
    difference = next((line for line in lines if line != "="), None)
    return lines.count("="), difference and f"it differs from the original: {difference}"
