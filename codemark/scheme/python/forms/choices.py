"""Python's form sites that concern a choice between two values."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.python.choices import Choice
from codemark.scheme.python.conditions import comparison, is_negative
from codemark.scheme.python.declarations import is_inert, is_new
from codemark.scheme.python.endings import continues_a_dispatch, other_ending
from codemark.scheme.python.syntax import Branch, PyFunction, Spot, assignment, is_name, returned
from codemark.scheme.rules import Form
from codemark.scheme.trees import bare, child, parts, wrapped

_OR_DEFAULT_WIDEST = 40
_OR_DEFAULT_OPERANDS = frozenset(
    {"identifier", "attribute", "call", "subscript", "string", "integer", "list", "dictionary"}
    | {"tuple", "none"}
)


def _keeps_its_type(function: PyFunction, target: Node, choice: Choice, start: int) -> bool:
    """A type checker infers a new variable's type from the first branch alone."""
    if not function.typed:
        return True
    if bare(choice.then).type == bare(choice.otherwise).type in ("string", "integer"):
        return True
    return function.mentions(function.document.text(target), end=start) > 0


def conditional_assignment(spot: Spot) -> Form | None:
    """`x = a if c else b` ↔ `if c: x = a else: x = b`."""
    function, node = spot.function, spot.node
    text = function.document.text
    branch: Branch | None = spot.branch
    if branch:
        if len(branch.body) != 1 or len(branch.orelse) != 1:
            return None
        first, second = assignment(branch.body[0]), assignment(branch.orelse[0])
        if not first or not second or text(first[0]) != text(second[0]):
            return None
        target, choice = first[0], Choice(first[1], branch.condition, second[1])
    elif (assigned := assignment(node)) and (inline := Choice.of(assigned[1])):
        target, choice = assigned[0], inline
    else:
        return None
    if not is_name(target) or not choice.fits_a_line(
        function, node, function.document.width(target)
    ):
        return None
    if text(target) in (text(bare(choice.then)), text(bare(choice.otherwise))):
        return None  # That is the default-value rule's.
    if not _keeps_its_type(function, target, choice, node.start_byte):
        return None
    return Form(
        function.context("assign", choice.anchors(function)),
        branch is None,
        (target, branch, choice),
    )


def conditional_return(spot: Spot) -> Form | None:
    """`return a if c else b` ↔ `if c: return a`, `return b`."""
    function, node, last = spot.function, spot.node, spot.node
    branch: Branch | None = spot.branch
    if branch:
        if len(branch.body) != 1 or len(rest := other_ending(spot)) != 1:
            return None
        then, otherwise = returned(branch.body[0]), returned(rest[0])
        choice = Choice(then, branch.condition, otherwise) if then and otherwise else None
        last = node if branch.else_clause else rest[0]
    else:
        value = returned(node)
        choice = Choice.of(value) if value else None
    if choice is None or not choice.fits_a_line(function, node, 4) or continues_a_dispatch(spot):
        return None
    return Form(
        function.context("return", choice.anchors(function)), branch is None, (branch, last, choice)
    )


def conditional_order(function: PyFunction, node: Node, keyword: Node) -> Form | None:
    """`a if c else b` ↔ `b if not c else a`."""
    if node.type != "conditional_expression" or not (choice := Choice.of(node)):
        return None
    negative = is_negative(function, choice.condition)
    outer = wrapped(node).parent
    if negative is None or not choice.is_plain() or choice.is_idiom(function):
        return None
    if outer is not None and outer.type == "conditional_expression":
        return None
    document = function.document
    if document.text(choice.condition).removeprefix(b"not ") in (
        document.text(choice.then),
        document.text(choice.otherwise),
    ):
        return None  # `x if x else y` reads one way only.
    context = function.context("order", document.anchors(choice.condition), node)
    return Form(context, negative, (choice,))


def default_value(spot: Spot) -> Form | None:
    """`if x is None: x = d` ↔ `x = d if x is None else x`."""
    function, node = spot.function, spot.node
    text = function.document.text
    branch: Branch | None = spot.branch
    if branch and len(branch.body) != 1:
        return None
    assigned = assignment(branch.body[0] if branch else node)
    if not assigned or assigned[0].type != "identifier":
        return None
    target, value = assigned
    choice = Choice(value, branch.condition, target) if branch else Choice.of(value)
    if choice is None or not (compared := comparison(bare(choice.condition))):
        return None
    tested, operator, other = compared
    if text(tested) != text(target) or other.type != "none":
        return None
    if operator.type == "is not" and not branch:
        choice = Choice(choice.otherwise, choice.condition, choice.then)
    elif operator.type != "is":
        return None
    if text(choice.otherwise) != text(target) or not choice.fits_a_line(function, node, 6):
        return None
    return Form(
        function.context("default", choice.anchors(function)),
        branch is None,
        (target, branch, choice),
    )


def or_default(spot: Spot) -> Form | None:
    """`if not x: x = d` ↔ `x = x or d`."""
    function, node = spot.function, spot.node
    branch: Branch | None = spot.branch
    if branch and len(branch.body) != 1:
        return None
    assigned = assignment(branch.body[0] if branch else node)
    if not assigned or assigned[0].type != "identifier":
        return None
    target, value = assigned[0], bare(assigned[1])
    if branch and bare(branch.condition).type == "not_operator":
        tested = child(bare(branch.condition), "argument")
    elif not branch and value.type == "boolean_operator" and child(value, "operator").type == "or":
        tested, value = map(bare, parts(value))
    else:
        return None
    document, name = function.document, function.document.text(target)
    if document.text(tested) != name or value.type not in _OR_DEFAULT_OPERANDS:
        return None
    if document.width(value) > _OR_DEFAULT_WIDEST:
        return None
    return Form(
        function.context("or", document.anchors(value)), branch is None, (name, value, branch)
    )


def overridden_default(spot: Spot) -> Form | None:
    """`x = None`, `if c: x = v` ↔ `x = v if c else None`, for an inert default."""
    function, node, last = spot.function, spot.node, spot.node
    if spot.guarded or not (assigned := assignment(node)):
        return None
    document = function.document
    target, value = assigned
    following = spot.neighbour(1)
    choice = Choice.of(value)
    if choice is None and following and following.type == "if_statement" and is_inert(value):
        branch, last = Branch.of(following), following
        override = assignment(branch.body[0]) if branch.alone and len(branch.body) == 1 else None
        if override and override[0].text == target.text:
            choice = Choice(override[1], branch.condition, value)
    if choice is None or not is_inert(default := bare(choice.otherwise)):
        return None
    if not is_new(function, target, node) or not choice.fits_a_line(function, node, 6):
        return None
    name = document.text(target)
    computed = choice.then, choice.condition
    if any(function.mentions(name, *part.byte_range) for part in computed):
        return None
    if function.typed and default.type not in ("none", bare(choice.then).type):
        return None  # A type checker would take the variable's type from the default.
    if function.typed and spot.owner != "function":
        return None
    # The same site as the conditional-assignment rule's, with another statement form.
    return Form(
        function.context("assign", choice.anchors(function)),
        last == node,
        (target, computed, name, last, choice, default),
    )
