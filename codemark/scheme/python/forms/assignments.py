"""Python's form sites that concern where and how a variable is assigned."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.document import add
from codemark.scheme.python.conditions import comparison
from codemark.scheme.python.declarations import is_inert, is_new
from codemark.scheme.python.syntax import Branch, Spot, assignment, is_name, margin
from codemark.scheme.rules import Form
from codemark.scheme.trees import adjacent, bare, child, parts

_MESSAGE_VARIABLE_NARROWEST = 24
_PAIRED_ASSIGNMENT_WIDEST = 12
_WALRUS_WIDEST = 58
_VALUES = ("call", "subscript", "attribute")


def is_message(node: Node) -> bool:
    node = bare(node)
    if node.type == "binary_operator" and child(node, "operator").type == "%":
        node = bare(child(node, "left"))
    elif node.type == "call" and (callee := child(node, "function")).type == "attribute":
        if child(callee, "attribute").text == b"format":
            node = bare(child(callee, "object"))
    return node.type in ("string", "concatenated_string")


def raised_argument(statement: Node | None) -> tuple[Node, Node] | None:
    """The call that a `raise` makes, and its first argument."""
    raised = parts(statement) if statement and statement.type == "raise_statement" else []
    if not raised or raised[0].type != "call" or not is_name(child(raised[0], "function")):
        return None
    arguments = parts(child(raised[0], "arguments"))
    return (raised[0], arguments[0]) if arguments else None


def message_variable(spot: Spot) -> Form | None:
    """`raise Error("text")` ↔ `msg = "text"`, `raise Error(msg)`."""
    function, node = spot.function, spot.node
    if not (raised := raised_argument(node)):
        return None
    document = function.document
    call, argument = raised
    before = spot.neighbour(-1)
    assigned = assignment(before) if argument.type == "identifier" else None
    if assigned and assigned[0].text != argument.text:
        return None
    message = bare(assigned[1] if assigned else argument)
    if not is_message(message) or not _MESSAGE_VARIABLE_NARROWEST <= document.width(message) < 255:
        return None
    anchors = add(document.anchors(child(call, "function")), document.anchors(message))
    return Form(
        function.context("message", anchors),
        assigned is not None,
        (call, assigned, before, argument, message),
    )


def _pairs(statement: Node | None) -> list[tuple[Node, Node]]:
    """The names and inert values that a statement assigns."""
    if not (assigned := assignment(statement)):
        return []
    target, value = assigned
    if target.type == "identifier":
        return [assigned] if is_inert(value) else []
    if target.type != "pattern_list" or value.type != "expression_list":
        return []
    names, values = parts(target), parts(value)
    plain = all(name.type == "identifier" for name in names) and all(map(is_inert, values))
    return list(zip(names, values, strict=True)) if plain and len(names) == len(values) else []


def paired_assignment(spot: Spot) -> Form | None:
    """`low = 0`, `high = 9` ↔ `low, high = 0, 9`, for two inert values of one kind."""
    function, node, last = spot.function, spot.node, spot.node
    if not (pairs := _pairs(node)):
        return None
    joined = len(pairs) == 2
    if not joined:
        following = spot.neighbour(1)
        if following is None or not adjacent(node, following):
            return None
        pairs, last = pairs + _pairs(following), following
    if len(pairs) != 2 or _pairs(spot.neighbour(-1)) or _pairs(spot.neighbour(1 if joined else 2)):
        return None
    document = function.document
    names, values = zip(*pairs, strict=True)
    if values[0].type != values[1].type or names[0].text == names[1].text:
        return None
    if sum(map(document.width, values)) > _PAIRED_ASSIGNMENT_WIDEST:
        return None
    if function.typed and values[0].type in ("list", "dictionary", "tuple", "none"):
        return None  # A type checker completes these from later use only if they stand alone.
    return Form(
        function.context("paired", add(*map(document.anchors, values))),
        joined,
        (joined, pairs, names, values, last),
    )


def _binding(statement: Node | None) -> tuple[Node, Node] | None:
    """`name = value`, annotated or not."""
    if statement is None or statement.type != "expression_statement":
        return None
    node = statement.child(0)
    if node is None or node.type != "assignment" or statement.child_count != 1:
        return None
    name, value = child(node, "left"), node.child_by_field_name("right")
    return (name, value) if value and name.type == "identifier" else None


def _starts_pair(spot: Spot) -> bool:
    """A run of assignments is taken two at a time."""
    index = spot.index
    while index and adjacent(spot.block[index - 1], spot.block[index]):
        if not _binding(spot.block[index - 1]):
            break
        if spot.index - (index := index - 1) > 40:
            return False
    return (spot.index - index) % 2 == 0


def statement_order(spot: Spot) -> Form | None:
    """`total = 0`, `size = len(x)` ↔ the other way round. One of the two must be inert."""
    function, node, following = spot.function, spot.node, spot.neighbour(1)
    if spot.guarded or not following or not (first := _binding(node)):
        return None
    if not (second := _binding(following)):
        return None
    inert = [name for name, value in (first, second) if is_inert(value)]
    if not inert or not adjacent(node, following):
        return None
    movable = [name for name in inert if is_new(function, name, node)]
    document = function.document
    if not movable or not _starts_pair(spot):
        return None
    both = document.source[node.start_byte : following.end_byte]
    words = document.words(node.start_byte, following.end_byte)
    if b"{" in both.replace(b"{}", b"") or b"yield" in words:
        return None  # An f-string could use the other variable.
    if any(words.count(document.text(name)) > 1 for name in inert):
        return None
    anchors = document.anchors(first[1]), document.anchors(second[1])
    if anchors[0] == anchors[1]:
        return None
    return Form(
        function.context("statements", add(*anchors)), anchors[0] < anchors[1], (movable, following)
    )


def _subject(condition: Node) -> Node:
    """What a simple condition is about, with its parentheses."""
    node = bare(condition)
    if node.type == "not_operator":
        return child(node, "argument")
    return compared[0] if (compared := comparison(node)) else condition


def walrus(spot: Spot) -> Form | None:
    """`x = f()`, `if x is None:` ↔ `if (x := f()) is None:`."""
    branch: Branch = spot.branch
    function, node, before = spot.function, spot.node, spot.neighbour(-1)
    document = function.document
    outer = _subject(branch.condition)
    subject = bare(outer)
    inline = subject.type == "named_expression"
    if inline:
        name, value = child(subject, "name"), bare(child(subject, "value"))
    elif subject.type == "identifier" and (assigned := assignment(before)):
        name, value = assigned[0], bare(assigned[1])
        if document.text(name) != document.text(subject):
            return None
    else:
        return None
    if not inline and before and document.source[before.end_byte : node.start_byte].strip():
        return None  # A comment stands between them.
    if value.type not in _VALUES:
        return None
    width = document.width(value) + document.width(branch.condition) - document.width(outer)
    if margin(node) + width > _WALRUS_WIDEST:
        return None
    if not function.mentions(document.text(name), start=branch.condition.end_byte):
        return None
    sibling = spot.neighbour(-1 if inline else -2)
    if (earlier := assignment(sibling)) and sibling and earlier[0].type == "identifier":
        return None  # One of a group of assignments stays with the group.
    return Form(
        function.context("walrus", document.anchors(value)),
        inline,
        (branch, inline, name, value, outer, before),
    )
