"""Functions as a copier takes them, and what is done to them on the way."""

from __future__ import annotations

import ast
import functools
import json
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from tree_sitter import Node

from codemark.languages import markable_for
from codemark.languages.edits import Edit, Unit, apply_edits, replace
from codemark.languages.markable import Markable
from codemark.scheme.trees import descendants, parts
from evaluation import statements
from evaluation.javascript_tools import node, toolbox

_MANGLE = """
const {minify_sync} = require("terser");
const texts = JSON.parse(require("fs").readFileSync(0, "utf8"));
const options = {compress: false, mangle: true, format: {beautify: process.argv[1] == "lines"}};
const mangled = (text) => { try { return minify_sync(text, options).code } catch { return null } };
console.log(JSON.stringify(texts.map(mangled)));
"""


class Function(NamedTuple):
    path: str
    name: str
    text: str
    """Moved to the left margin, with whatever it needs around it to parse."""
    lines: int
    """Of code: without blank lines, comments and docstrings."""


def language_of(name: str) -> Markable:
    language = markable_for(name)
    assert language, name
    return language


def _code_lines(source: bytes, unit: Unit, language: Markable) -> int:
    text = source[unit.start : unit.end]
    tokens = language.reader.scanner.scan(text)
    pairs = zip(tokens.starts.tolist(), tokens.text, strict=True)
    quotes = (b'"""', b"'''", b'r"""')
    return len({text.count(b"\n", 0, at) for at, token in pairs if not token.startswith(quotes)})


def functions(path: str, text: str) -> Iterator[Function]:
    language, source = language_of(path), text.encode()
    for unit in language.units(source):
        own = unit.text(source).decode()
        margin = own[: len(own) - len(own.lstrip(" \t"))]
        own = "".join(line.removeprefix(margin) for line in own.splitlines(keepends=True))
        yield Function(path, unit.name, own, _code_lines(source, unit, language))


def mangled(texts: Sequence[str], *, lines: bool = True) -> list[str | None]:
    """JavaScript with every local renamed by terser. None for what it cannot read."""
    layout = "lines" if lines else "one"
    done = node("node", "-e", _MANGLE, layout, cwd=toolbox(), stdin=json.dumps(texts))
    found: list[str | None] = json.loads(done.stdout)
    return found


def renamed(path: str, text: str, chance: Random) -> str:
    """Every variable gets another name, and the layout stays, as under an editor's renaming."""
    source = text.encode()
    root = language_of(path).dialect.parse(source)
    names = [n for n in descendants(root) if n.type == "identifier"]
    if path.endswith(".py"):
        tree = list(ast.walk(ast.parse(text)))
        own = {n.id for n in tree if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        own |= {n.arg for n in tree if isinstance(n, ast.arg)}
        own |= {n.name for n in tree if isinstance(n, ast.ExceptHandler) and n.name}
    else:
        own = {n.text.decode() for n in names if n.text and _is_declared(n)}
    fresh = {name.encode(): b"v%dx%d" % (chance.randrange(99), i) for i, name in enumerate(own)}
    edits = [replace(n, fresh[n.text]) for n in names if n.text in fresh and not _is_label(n)]
    short = (n for n in descendants(root) if n.type.startswith("shorthand_property_identifier"))
    edits += [
        replace(n, n.text + b": " + fresh[n.text]) for n in short if n.text and n.text in fresh
    ]
    return apply_edits(source, edits).decode()


def _is_label(name: Node) -> bool:
    above = name.parent
    field = {"attribute": "attribute", "keyword_argument": "name"}.get(above.type if above else "")
    return bool(above and field and above.child_by_field_name(field) == name)


def _is_declared(name: Node) -> bool:
    above = name.parent
    assert above
    if above.type in ("formal_parameters", "array_pattern", "rest_pattern", "pair_pattern"):
        return True
    field = {
        "variable_declarator": "name",
        "assignment_pattern": "left",
        "for_in_statement": "left",
        "arrow_function": "parameter",
        "catch_clause": "parameter",
        "required_parameter": "pattern",
        "optional_parameter": "pattern",
    }.get(above.type)
    return bool(field) and above.child_by_field_name(field or "") == name


@functools.lru_cache(maxsize=1 << 12)
def _statements(path: str, text: str) -> list[Node]:
    dialect = language_of(path).dialect
    blocks = (n for n in descendants(dialect.parse(text.encode())) if n.type in dialect.blocks)
    return [n for b in blocks for n in parts(b) if n.type.endswith(("statement", "declaration"))]


def replaced(
    path: str, text: str, donors: Sequence[str], chance: Random, share: float = 0.2
) -> str:
    """That share of the statements gives way to unrelated ones. A compound one keeps its body."""
    if path.endswith(".py"):
        return statements.replaced(text, chance, share)
    found, edits = _statements(path, text), []
    for statement in chance.sample(found, round(share * len(found))):
        while not (pool := _short_statements(path, chance.choice(donors))):
            pass
        inner = [n for n in found if statement.start_byte < n.start_byte < statement.end_byte]
        if not inner:
            edits.append(replace(statement, chance.choice(pool)))
        elif brace := next(
            (n for n in descendants(statement) if n.type == "statement_block"), None
        ):
            if statement.type in ("if_statement", "for_statement", "while_statement"):
                header = chance.choice(pool) + b"\nif (x) "
                edits.append(Edit(statement.start_byte, brace.start_byte, header))
            else:
                edits.append(Edit(statement.start_byte, statement.start_byte, chance.choice(pool)))
    edits = [e for e in edits if not any(o.start < e.start < o.end for o in edits)]
    return apply_edits(text.encode(), edits).decode()


def _short_statements(path: str, text: str) -> list[bytes]:
    return [n.text for n in _statements(path, text) if n.text and b"\n" not in n.text]


def without_blank_lines(text: str) -> str:
    return "".join(line for line in text.splitlines(keepends=True) if line.strip())
