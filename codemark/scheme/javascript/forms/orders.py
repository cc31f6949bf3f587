"""JavaScript's form sites that concern the order of two things that commute."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.document import add
from codemark.scheme.javascript.conditions import is_tested
from codemark.scheme.javascript.functions import JsFunction, Spot
from codemark.scheme.javascript.scopes import Local
from codemark.scheme.javascript.syntax import (
    DECLARATIONS,
    LOOPS,
    arguments,
    bare,
    callee_name,
    holder,
    operands,
    operator,
)
from codemark.scheme.javascript.values import (
    EQUALITY,
    LOGICAL,
    RELATIONAL,
    commute,
    is_harmless_test,
    is_inert,
    is_literal,
    is_math,
    known_local,
)
from codemark.scheme.rules import Form
from codemark.scheme.trees import ancestors, child, parts

_PATHS = {
    "member_expression": "object",
    "subscript_expression": "object",
    "call_expression": "function",
}


def _declarator(statement: Node | None) -> Node | None:
    """`let name = value`, with one name."""
    found = parts(statement) if statement is not None and statement.type in DECLARATIONS else []
    return found[0] if len(found) == 1 and child(found[0], "name").type == "identifier" else None


def _starts_pair(spot: Spot) -> bool:
    """A run of declarations is taken two at a time."""
    index = spot.index
    while index and _declarator(spot.block[index - 1]):
        if spot.index - (index := index - 1) > 40:
            return False
    return (spot.index - index) % 2 == 0


def _can_move(function: JsFunction, declarator: Node, other: Node) -> bool:
    """Whether nothing can tell if this declaration runs before or after the other."""
    value = declarator.child_by_field_name("value")
    local = function.scopes.local(child(declarator, "name"))
    if local is None or local.name in function.scopes.doubtful or (value and not is_inert(value)):
        return False
    if local in function.scopes.mentioned(other) or local.declaration.holder != declarator:
        return False
    rival = other.child_by_field_name("value")
    if rival is None or is_inert(rival):
        return True
    # A closure that already exists could be called by the other, and a `var` outlives a throw.
    early = (
        n for n in local.occurrences if n.start_byte < declarator.start_byte or _hoisted(n, local)
    )
    if local.captured and any(early):
        return False
    return local.kind != "var" or not any(a.type == "try_statement" for a in ancestors(declarator))


def _hoisted(node: Node, local: Local) -> bool:
    inside = (a for a in ancestors(node) if a.start_byte > local.scope.node.start_byte)
    return local.kind == "var" or any(a.type.endswith("function_declaration") for a in inside)


def statement_order(spot: Spot) -> Form | None:
    """`let total = 0; const size = f(x);` ↔ the other way round. One of the two must be inert."""
    function, node, following = spot.function, spot.node, spot.neighbour(1)
    first, second = _declarator(node), _declarator(following)
    if not first or not second or not following or not _starts_pair(spot):
        return None
    document = function.document
    anchors = document.anchors(first), document.anchors(second)
    if anchors[0] == anchors[1] or max(document.width(first), document.width(second)) > 70:
        return None
    if not _can_move(function, first, second) and not _can_move(function, second, first):
        return None
    return Form(
        function.context("statements", add(*anchors)), anchors[0] < anchors[1], (following,)
    )


def case_order(function: JsFunction, node: Node) -> Form | None:
    """`case "a": case "b":` ↔ the other way round, for two strings that share their code."""
    if node.child_by_field_name("body") or not (switch := node.parent):
        return None
    cases = parts(switch) if switch.named_child_count < 200 else [node]
    index = cases.index(node)
    if index + 1 == len(cases) or (index and not cases[index - 1].child_by_field_name("body")):
        return None
    labels = [case.child_by_field_name("value") for case in cases[index : index + 2]]
    strings = [label for label in labels if label is not None and label.type == "string"]
    if len(strings) != 2:
        return None
    first, second = map(function.document.anchors, strings)
    if first == second:
        return None
    return Form(function.context("cases", add(first, second)), first < second, (strings,))


def _is_variable(function: JsFunction, node: Node) -> bool:
    """Whether it starts from a local or from `this`. Anything else may be a constant."""
    node = bare(node)
    while node.type in _PATHS:
        node = bare(child(node, _PATHS[node.type]))
    return node.type == "this" or function.scopes.local(node) is not None


def _bounds_something(node: Node) -> bool:
    """`i < n` in the head of a loop, and `low <= x && x < high`, have one natural order."""
    parent, _ = holder(node)
    while operator(parent) in LOGICAL:
        if all(operator(bare(side)) in RELATIONAL for side in operands(parent)):
            return True
        parent, _ = holder(parent)
    return parent.type in LOOPS


def comparison_order(function: JsFunction, node: Node) -> Form | None:
    """`items[i] > best` ↔ `best < items[i]`. A constant never moves to the left."""
    sign = operator(node)
    if sign not in EQUALITY and sign not in RELATIONAL:
        return None
    left, right = operands(node)
    if not _is_variable(function, right) or not _is_variable(function, left):
        return None
    if not commute(function, left, right, converted=sign in RELATIONAL):
        return None
    first, second = function.rank(left), function.rank(right)
    if first == second or (sign in RELATIONAL and _bounds_something(node)):
        return None
    return Form(function.place("comparison", node), first < second, (sign, left, right))


def extremum_order(function: JsFunction, node: Node) -> Form | None:
    """`Math.max(a, b)` ↔ `Math.max(b, a)`, and the same for `Math.min`."""
    if not function.document.source.startswith(b"Math", node.start_byte):
        return None
    if callee_name(node) not in ("max", "min") or b"Math" not in function.scopes.free:
        return None
    given = arguments(node)
    if not is_math(node) or len(given) != 2 or any(a.type == "spread_element" for a in given):
        return None
    first, second = map(function.rank, given)
    if first == second or not commute(function, given[0], given[1], converted=True):
        return None
    return Form(function.place("extremum", node), first < second, (given,))


def factor_order(function: JsFunction, node: Node) -> Form | None:
    """`2 * x` ↔ `x * 2`. Only two factors trade places: floating point is not associative."""
    if operator(node) != "*":
        return None
    left, right = operands(node)
    if operator(bare(left)) in ("*", "/", "%") or operator(bare(right)) in ("*", "/", "%"):
        return None
    if is_literal(left) and is_literal(right):
        return None
    first, second = function.rank(left), function.rank(right)
    if first == second or not commute(function, left, right, converted=True):
        return None
    return Form(function.place("factors", node), first < second, (left, right))


def operand_order(function: JsFunction, node: Node) -> Form | None:
    """`a === null || b === 0` ↔ the other way round, for tests that run no code."""
    if operator(node) not in ("&&", "||"):
        return None
    left, right = operands(node)
    for side in (left, right):
        if not is_harmless_test(function, side):
            if not known_local(function, side) or not is_tested(node):
                return None
    # `x && x !== y` is read as a guard and its test, and `n === 1 || n === 2 || …` as a list.
    mentioned = function.scopes.mentioned
    if mentioned(left) & mentioned(right):
        if bare(left).type != bare(right).type or operator(holder(node)[0]) == operator(node):
            return None
    first, second = function.rank(left), function.rank(right)
    if first == second:
        return None
    return Form(function.place("tests", node), first < second, (right, left))
