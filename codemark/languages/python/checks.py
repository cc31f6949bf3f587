"""Python's static gate: the real compiler, and the interface that marking must keep."""

from __future__ import annotations

import ast
import symtable
import sys
import warnings
from collections import Counter
from collections.abc import Iterator

from tree_sitter import Node

from codemark.languages.edits import Edit, apply_edits, replace
from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.python.syntax import parse_tree
from codemark.scheme.trees import child, descendants, first_error

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_FIELDS = ("interpolation", "format_expression")


def _without_new_syntax(source: bytes, root: Node) -> bytes:
    """Python 3.12's syntax in terms that 3.11 compiles, line for line."""
    edits = []
    for node in descendants(root, ("concatenated_string", "string")):
        text = source[node.start_byte : node.end_byte]
        if node.type in ("string", "concatenated_string"):
            fields = [n for n in descendants(node) if n.type in _FIELDS]
            values = [child(n, "expression") for n in fields]
            plain = [
                v.text or b"" for v in values if not {n.type for n in descendants(v)} & {*_FIELDS}
            ]
            if values:
                body = b"".join(b"(" + value + b",)," for value in plain)
                padding = b"\n" * (text.count(b"\n") - body.count(b"\n"))
                edits.append(replace(node, b"(" + body + padding + b")"))
        elif node.type in ("function_definition", "class_definition"):
            if generics := node.child_by_field_name("type_parameters"):
                edits.append(replace(generics, b"\\\n" * (generics.text or b"").count(b"\n")))
        elif node.type == "type_alias_statement" and text[4:5].isspace():
            head = source[node.start_byte : child(node, "left").end_byte]
            alias = b"_" + b"\\\n" * head.count(b"\n")
            edits.append(Edit(node.start_byte, node.start_byte + len(head), alias))
    return apply_edits(source, edits)


def _compiled(source: bytes) -> tuple[str, ast.Module]:
    """Text that this interpreter compiles, and its tree. Raises SyntaxError."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        text = source.decode()
        try:
            tree = ast.parse(text)
        except SyntaxError:
            root = parse_tree(source).root_node
            if sys.version_info >= (3, 13) or root.has_error:
                raise
            text = _without_new_syntax(source, root).decode()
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
