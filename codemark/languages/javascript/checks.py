"""JavaScript's static gate: the grammar, `node --check`, and the interface that must stay."""

from __future__ import annotations

import functools
import re
import shutil
import subprocess
from collections import Counter

from tree_sitter import Node

from codemark.languages.javascript import gaps, jsdoc
from codemark.languages.javascript.outline import unit_name
from codemark.languages.javascript.visibility import Visibility
from codemark.project.environment import child_environment
from codemark.scheme.javascript.parsing import JAVASCRIPT
from codemark.scheme.javascript.syntax import parameters, targets
from codemark.scheme.javascript.units import Parsed
from codemark.scheme.trees import child, descendants, first_error

_NODE_TIMEOUT = 30
_NEEDS_A_COMPILER = ("jsx_element", "jsx_self_closing_element", "decorator")
_NEWER_THAN_NODE = re.compile(r"Duplicate capture group name|\(\?[ims-]+:.*: Invalid group")
_REQUIRE = re.compile(rb"""\b(?:require|import)\s*\(\s*['"`]([^'"`]*)""")


def _node_objects(source: bytes, kind: str) -> str | None:
    """What `node --check` has against the text. It runs none of it."""
    node = shutil.which("node")
    environment = {k: v for k, v in child_environment().items() if k != "NODE_OPTIONS"}
    try:
        done = subprocess.run(
            [node or "node", "--check", f"--input-type={kind}"],
            input=source,
            capture_output=True,
            env=environment,
            timeout=_NODE_TIMEOUT,
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    report = done.stderr.decode("utf-8", "replace")
    problem = re.search(r"(?ms)\[stdin\]:(\d+)$.*?^SyntaxError: ([^\n]*)", report)
    if problem is None or _NEWER_THAN_NODE.search(problem[2]):
        return None
    return f"line {problem[1]}: {problem[2]}"


@functools.lru_cache(maxsize=64)
def syntax_error(source: bytes, dialect: str, suffix: str) -> str | None:
    parsed = gaps.readable(source, dialect)
    root = parsed.document.root
    if root.has_error:
        return first_error(root) if gaps.is_plainly_broken(parsed, dialect) else None
    if dialect != JAVASCRIPT or not shutil.which("node"):
        return None
    source = gaps.without_using(source)
    if re.search(rb"</|/>|@", source) and any(
        n.type in _NEEDS_A_COMPILER for n in descendants(root)
    ):
        return None
    is_module = any(n.type in ("import_statement", "export_statement") for n in root.children)
    if suffix == ".mjs" or is_module:
        return _node_objects(source, "module")
    problem = _node_objects(source, "commonjs")
    # Top-level `await` and `import.meta` also make a module.
    return problem if problem and (suffix == ".cjs" or _node_objects(source, "module")) else None


def _outline(parsed: Parsed, any_parameter: bool) -> tuple[list[list[bytes]], list[bytes]]:
    """The header of each outermost function, and the tokens outside all of them."""
    document = parsed.document
    headers, outside, done = [], [], 0
    visibility = Visibility(document.root, lambda _: True)
    for piece in parsed.pieces:
        for scope in sorted(piece.scopes.functions, key=lambda scope: scope.node.start_byte):
            node = scope.node
            if node.start_byte < done:
                continue
            own = {name: b"#%d" % n for n, name in enumerate(_parameter_names(node, renamed=True))}
            if own and not any_parameter and not visibility.stays_inside(node):
                own = {}
            places = {at.start_byte for name in own for at in scope.variables[name].occurrences}
            first, last = document.token_range(node.start_byte, child(node, "body").start_byte)
            tokens = zip(
                document.tokens.text[first:last], document.tokens.starts[first:last], strict=True
            )
            headers.append([own.get(word, word) if at in places else word for word, at in tokens])
            outside += document.words(done, node.start_byte)
            done = node.end_byte
    return headers, outside + document.words(done, len(document.source))


def _parameter_names(function: Node, *, renamed: bool = False) -> list[bytes]:
    """With `renamed`, only those that are not also the key of a property."""
    names = (name for parameter in parameters(function) for name in targets(parameter))
    return [name.text or b"" for name in names if not renamed or name.type == "identifier"]


def interface(parsed: Parsed, any_parameter: bool) -> dict[str, object]:
    """The names of the parameters that may be renamed are no part of it."""
    document = parsed.document
    documented: dict[Node, list[bytes]] = {}
    for piece in parsed.pieces:
        for scope in piece.scopes.functions:
            for comment in jsdoc.comments_of(scope.node):
                documented.setdefault(comment, []).extend(_parameter_names(scope.node))
    prose: dict[bool, Counter[bytes]] = {True: Counter(), False: Counter()}
    for node in descendants(document.root):
        if node.type == "comment":
            text = jsdoc.masked(node, documented.get(node, []))
            prose[jsdoc.is_doc(node)][b" ".join(text.split())] += 1
    imports = [n for n in document.root.children if n.type == "import_statement"]
    code = b" ".join(document.tokens.text)
    signatures, outside = _outline(parsed, any_parameter)
    return {
        "lines that do not parse": [node.text for node in gaps.errors(document.root)],
        "signatures": signatures,
        "code outside functions": outside,
        "imports": ([node.text for node in imports], set(_REQUIRE.findall(code))),
        "docstrings": prose[True],
        "comments": prose[False],
        "global names": {
            (unit_name(piece), name.decode())
            for piece in parsed.pieces
            for name in piece.scopes.free
        },
    }
