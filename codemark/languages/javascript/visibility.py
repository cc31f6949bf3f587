"""Which functions stay inside their module, so that no outside caller sees their parameters.

A function's value is followed from where it is written. Any use that is not understood lets it out.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable

from tree_sitter import Node

from codemark.scheme.javascript.syntax import (
    FUNCTION_DECLARATIONS,
    FUNCTIONS,
    JSX_TAGS,
    callee_name,
    holder,
    last_name,
    operator,
    receiver,
)
from codemark.scheme.javascript.values import LOGICAL
from codemark.scheme.trees import ancestors, child, descendants

_NAMES = ("identifier", "shorthand_property_identifier")
_ONLY_CALL = frozenset(
    """every filter find findIndex findLast findLastIndex flatMap forEach map reduce reduceRight
    some sort toSorted groupBy from replace replaceAll then catch finally Promise Observable
    subscribe on once off addListener removeListener addEventListener removeEventListener setTimeout
    setInterval setImmediate nextTick queueMicrotask requestAnimationFrame useEffect useLayoutEffect
    useMemo""".split()
)
"""These call a function that is their first argument, and give back something else."""
_CALL_ANY = frozenset(
    """from groupBy replace replaceAll then on once off addListener removeListener addEventListener
    removeEventListener""".split()
)
_KEEPS = re.compile(
    r"(?i)push|unshift|splice|fill|(?:set|add|put)$|assign|define|export|expose|extend|mixin|provide"
    r"|decorate|register|install|resolve|inherit"
)
_PASSES_ON = frozenset(
    {"await_expression", "sequence_expression", "spread_element", "instantiation_expression"}
    | {"member_expression", "subscript_expression", "ternary_expression"}
)
_ENDS = frozenset(
    {"expression_statement", "unary_expression", "if_statement", "while_statement"}
    | {"jsx_expression", "template_substitution", *JSX_TAGS}
)
_IS_A_MODULE = re.compile(rb"\A#!|\brequire\(['\"]|\bmodule\.exports\b|(?<![\w$.])exports\.\w+ *=")


def is_module(root: Node, source: bytes, *, typed: bool) -> bool:
    """Otherwise it may be a script, whose top-level names are global."""
    if any(node.type in ("import_statement", "export_statement") for node in root.children):
        return True
    return not typed and _IS_A_MODULE.search(source) is not None


def _is_outermost(declaration: Node) -> bool:
    return not any(above.type in FUNCTIONS for above in ancestors(declaration))


class Visibility:
    """Names are matched by spelling alone, which errs towards calling a function visible."""

    def __init__(self, root: Node, outermost: Callable[[bytes], bool]) -> None:
        """`outermost` says whether a name declared outside all functions may stay inside."""
        self._outermost = outermost
        self._uses: dict[bytes, list[Node]] = defaultdict(list)
        for node in descendants(root):
            if node.type in _NAMES:
                self._uses[node.text or b""].append(node)

    def stays_inside(self, function: Node) -> bool:
        if function.type == "method_definition":
            return False
        seen: set[bytes] = set()
        name = function.child_by_field_name("name")
        if function.type in FUNCTION_DECLARATIONS:
            return self._variable_stays(child(function, "name"), seen)
        if name is not None and not self._uses_stay(name.text or b"", seen):
            return False
        return self._value_stays(function, seen)

    def hidden_names(self) -> set[bytes]:
        """The functions and variables of a file that are only called, and only here."""
        return {
            name
            for name, uses in self._uses.items()
            if (declared := [use for use in uses if _declares(use)])
            and all(self._variable_stays(use, set()) for use in declared)
        }

    def _variable_stays(self, name: Node, seen: set[bytes]) -> bool:
        declaration, spelled = name.parent or name, name.text or b""
        for above in ancestors(declaration):
            if above.type == "export_statement":
                return False
            if above.type not in ("lexical_declaration", "variable_declaration"):
                break
        if _is_outermost(declaration) and not self._outermost(spelled):
            return False
        return self._uses_stay(spelled, seen)

    def _uses_stay(self, name: bytes, seen: set[bytes]) -> bool:
        if name in seen:
            return True
        seen.add(name)
        uses = (use for use in self._uses[name] if not _declares(use))
        return len(seen) < 20 and all(self._value_stays(use, seen) for use in uses)

    def _value_stays(self, node: Node, seen: set[bytes]) -> bool:
        while True:
            parent, whole = holder(node)
            kind = parent.type
            if kind == "call_expression":  # It is called.
                if node.type != "member_expression" or last_name(node) in ("call", "apply"):
                    return True
            elif kind == "arguments" and (call := parent.parent):
                name, is_first = callee_name(call), whole.prev_named_sibling is None
                if name in _ONLY_CALL and (is_first or name in _CALL_ANY):
                    return True
                if _KEEPS.match(name) or _is_reflection(call):
                    return False
                parent = call  # A wrapper may give it back.
            elif kind == "variable_declarator":
                target = child(parent, "name")
                return target.type == "identifier" and self._variable_stays(target, seen)
            elif kind == "binary_expression":
                if operator(parent) not in LOGICAL:
                    return True
            elif kind not in _PASSES_ON:
                return kind in _ENDS
            node = parent


def _declares(name: Node) -> bool:
    parent = name.parent
    declaring = parent is not None and (
        parent.type in FUNCTIONS or parent.type == "variable_declarator"
    )
    return declaring and parent is not None and parent.child_by_field_name("name") == name


def _is_reflection(call: Node) -> bool:
    subject = receiver(call) if call.type == "call_expression" else None
    return subject is not None and subject.text in (b"Object", b"Reflect")
