"""Python's static gate: the real compiler, and the interface that marking must keep."""

from __future__ import annotations

import ast
import symtable
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice

from tree_sitter import Node

from codemark.languages.edits import Edit, apply_edits, replace
from codemark.languages.python.scopes import is_template
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.python.syntax import parse_tree
from codemark.scheme.trees import child, descendants, first_error, parts

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_FIELDS = ("interpolation", "format_expression")
_STRINGS = ("string", "concatenated_string")
_DEPTH = {b"[": 1, b"]": -1}


def _without_type_parameters(source: bytes) -> bytes:
    """By tokens, since the grammar does not know their defaults."""
    tokens = SCANNER.scan(source)
    words, starts, edits = tokens.text, tokens.starts.tolist(), []
    for index in range(2, len(words)):
        if words[index] == b"[" and words[index - 2] in (b"def", b"class", b"type"):
            if not source[starts[index - 2] : starts[index - 1]].rstrip(b" \t").isalpha():
                continue  # A variable called `type` ends the line above.
            if words[index - 1] in (b"in", b"or", b"and", b"if", b"else", b"is"):
                continue
            depths = accumulate(_DEPTH.get(word, 0) for word in islice(words, index, None))
            length = next((at for at, depth in enumerate(depths) if not depth), 0)
            start, end = starts[index], starts[index + length] + 1
            if words[index - 1].decode().isidentifier() and length > 1:
                edits.append(Edit(start, end, b"\\\n" * source.count(b"\n", start, end)))
    return apply_edits(source, edits)


def _as_a_tuple(string: Node) -> Iterator[Edit]:
    """An f-string or t-string as the values of its fields."""
    inside = list(descendants(string))
    values = [child(node, "expression") for node in inside if node.type in _FIELDS]
    if values or any(node.type == "string" and is_template(node) for node in inside):
        plain = [v for v in values if not {n.type for n in descendants(v)} & {*_FIELDS}]
        body = b"".join(b"(" + (value.text or b"") + b",)," for value in plain)
        padding = b"\n" * ((string.text or b"").count(b"\n") - body.count(b"\n"))
        yield replace(string, b"(" + body + padding + b")")


def _without_new_syntax(source: bytes) -> bytes:
    """The syntax of Python 3.12 to 3.14 in terms that 3.11 compiles, line for line."""
    source = _without_type_parameters(source)
    edits: list[Edit] = []
    for node in descendants(parse_tree(source).root_node, _STRINGS):
        start = node.start_byte
        if node.type in _STRINGS and not node.has_error:
            edits += _as_a_tuple(node)
        elif node.type == "type_alias_statement" and source[start + 4 : start + 5].isspace():
            head = source[start : child(node, "left").end_byte]
            edits.append(Edit(start, start + len(head), b"_" + b"\\\n" * head.count(b"\n")))
        elif node.type == "except_clause" and any(part.type == "," for part in node.children):
            first, *_, last, _ = parts(node)
            edits.append(Edit(first.start_byte, first.start_byte, b"("))
            edits.append(Edit(last.end_byte, last.end_byte, b")"))
    return apply_edits(source, edits)


def _compiled(source: bytes) -> tuple[str, ast.Module]:
    """Text that this interpreter compiles, and its tree. Raises SyntaxError."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        text = source.decode()
        try:
            tree = ast.parse(text)
        except SyntaxError:
            if sys.version_info >= (3, 14):
                raise
            text = _without_new_syntax(source).decode()
            tree = ast.parse(text)
        compile(tree, "<source>", "exec", dont_inherit=True)
        return text, tree


def syntax_error(source: bytes) -> str | None:
    try:
        _compiled(source)
    except SyntaxError as error:
        return f"line {error.lineno}: {error.msg}"
    except (ValueError, RecursionError, MemoryError):
        return first_error(parse_tree(source).root_node) or "it is nested too deeply"
    return None


def _signature(node: ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef) -> str:
    fields = [value for name, value in ast.iter_fields(node) if name != "body"]
    flat = [item for value in fields for item in (value if isinstance(value, list) else [value])]
    return repr(
        [type(node).__name__, *(ast.dump(v) if isinstance(v, ast.AST) else v for v in flat)]
    )


def _outline(node: ast.AST) -> Iterator[tuple[str, str]]:
    """All that stands outside function bodies."""
    for part in ast.iter_child_nodes(node):
        if isinstance(part, _DEFINITIONS):
            yield "signatures", _signature(part)
            if isinstance(part, ast.ClassDef):
                yield from _outline(ast.Module(part.body, []))
        elif any(isinstance(inner, _DEFINITIONS) for inner in ast.walk(part)):
            yield from _outline(part)
        else:
            yield "code outside functions", ast.dump(part)


def _outside_names(table: symtable.SymbolTable, path: str = "") -> Iterator[tuple[str, str]]:
    """The globals that each function uses. A rename that missed or overreached shows here."""
    for symbol in table.get_symbols():
        if table.get_type() == "function":
            if symbol.is_global() and not symbol.is_local():
                yield path, symbol.get_name()
        elif symbol.is_local():
            yield path, "." + symbol.get_name()
    for inner in table.get_children():
        nested = table.get_type() == "function" and inner.get_type() == "function"
        yield from _outside_names(inner, path if nested else f"{path}.{inner.get_name()}")


def interface(source: bytes, parameters: bool) -> dict[str, object]:
    """With `parameters`, their names are no part of it."""
    text, tree = _compiled(source)
    nodes = list(ast.walk(tree))
    for node in nodes if parameters else ():
        if isinstance(node, ast.arg):
            node.arg = ""
    found: dict[str, list[str]] = {"signatures": [], "code outside functions": []}
    for label, value in _outline(tree):
        found[label].append(value)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table = symtable.symtable(text, "<source>", "exec")
    return {
        **found,
        "imports": Counter(
            ast.dump(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)
        ),
        "docstrings": Counter(ast.get_docstring(n) for n in nodes if isinstance(n, _DEFINITIONS)),
        "comments": Counter(SCANNER.comments(source)),
        "global names": set(_outside_names(table)),
    }
