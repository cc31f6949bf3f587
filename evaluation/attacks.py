"""What a thief might do to code (the paper's A1). No attack sees a key or codemark's analysis."""

from __future__ import annotations

import io
import tokenize
from collections.abc import Callable
from functools import partial
from random import Random

from evaluation import statements
from evaluation.common import tool
from evaluation.javascript_tools import node, program
from evaluation.renaming import renamed
from evaluation.texts import Texts, on_disk, read_back

Attack = Callable[[Texts, Random], Texts]


def without_comments(source: str) -> str:
    lines = source.split("\n")
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = lines[row - 1][:column].rstrip()
    return "\n".join(lines)


def _minified(source: str, _: Random) -> str:
    import python_minifier

    return str(python_minifier.minify(source, remove_literal_statements=True))


def _each(change: Callable[[str, Random], str]) -> Attack:
    return lambda texts, chance: {name: change(text, chance) for name, text in texts.items()}


def _python_tool(command: str) -> Attack:
    def attack(texts: Texts, _: Random) -> Texts:
        with on_disk(texts) as root:
            if (done := tool(*command.split(), *texts, cwd=root)).returncode:
                raise RuntimeError(f"{command} failed: {done.stderr}")
            return read_back(root, texts)

    return attack


def _prettier(texts: Texts, _: Random) -> Texts:
    with on_disk(texts) as root:
        node(program("prettier"), "--write", "--no-config", *texts, cwd=root)
        return read_back(root, texts)


def _terser(*flags: str) -> Attack:
    def attack(texts: Texts, _: Random) -> Texts:
        with on_disk(texts) as root:
            return {name: node(program("terser"), name, *flags, cwd=root).stdout for name in texts}

    return attack


_FIX = "ruff check --isolated --no-cache --fix-only --quiet"
_EDITS = {
    "insert": statements.inserted,
    "delete": statements.deleted,
    "replace": statements.replaced,
}
PYTHON: dict[str, Attack] = {
    **{
        f"{name}-{percent}": _each(partial(edit, share=percent / 100))
        for name, edit in _EDITS.items()
        for percent in (5, 10, 20)
    },
    "black": _python_tool("black --quiet --fast --workers 1 --line-length 60"),
    "ruff-format": _python_tool("ruff format --isolated --no-cache --line-length 120"),
    "ruff-fix": _python_tool(_FIX),
    "ruff-fix-all": _python_tool(f"{_FIX} --select ALL --unsafe-fixes"),
    "no-comments": _each(lambda source, _: without_comments(source)),
    "rename-half": _each(partial(renamed, share=0.5)),
    "rename-all": _each(renamed),
    "rename-all-numbered": _each(partial(renamed, numbered=True)),
    "dead-code": _each(statements.with_dead_code),
    "reorder": _each(statements.reordered),
    "minify": _each(_minified),
}
JAVASCRIPT: dict[str, Attack] = {
    "prettier": _prettier,
    "terser": _terser(),
    "terser-mangle": _terser("--mangle"),
    "terser-compress": _terser("--compress", "--mangle"),
}
