"""Fill in what each occurrence of a Python variable shows about it."""

from __future__ import annotations

from tree_sitter import Node

from codemark.base.identifiers import split
from codemark.languages.naming.variables import Origin, Variable
from codemark.languages.python.origins import (
    arguments,
    callee_name,
    member_origin,
    noun,
    receiver,
    value_origin,
)
from codemark.scheme.python.bindings import PATTERNS, positional_caller, targets
from codemark.scheme.python.syntax import assignment
from codemark.scheme.trees import bare, child, descendants, parts, spelling, wrapped

_MUTATORS = frozenset(
    "append appendleft add extend insert update pop popleft remove sort reverse clear".split()
)


def _target_of(node: Node) -> tuple[Node, Node, tuple[int, ...]]:
    """Climb out of any tuple target: its holder, the whole target, and the path down to `node`."""
    path: tuple[int, ...] = ()
    parent = node.parent
    assert parent is not None
    while parent.type in PATTERNS and parent.parent is not None:
        if parent.type == "list_splat_pattern":
            path = (0, *path)
        elif len(members := parts(parent)) > 1:
            path = (members.index(node), *path)
        node, parent = parent, parent.parent
    return parent, node, path


def _bound(variable: Variable, node: Node) -> bool:
    """Record the origin, if this occurrence gives the variable a value."""
    holder, target, path = _target_of(node)
    value = holder.child_by_field_name("right") or holder.child_by_field_name("value")
    is_target = target in (holder.child_by_field_name("left"), holder.child_by_field_name("name"))
    if holder.type in ("assignment", "named_expression") and is_target:
        if value and len(path) == 1 and value.type == "expression_list":
            value, path = parts(value)[min(path[0], len(parts(value)) - 1)], ()
        if value is None or value.type == "none":
            return True
        if not path and _updates(variable, bare(value), holder):
            return True
        origin = Origin("other") if path else value_origin(value)
    elif holder.type in ("for_statement", "for_in_clause") and is_target and value:
        origin = member_origin(value, path)
        if holder.type == "for_statement":
            variable.uses.add("loop")
    elif holder.type == "as_pattern" and target.type == "as_pattern_target":
        value = parts(holder)[0]
        caught = holder.parent is not None and holder.parent.type == "except_clause"
        origin = Origin("error", noun(value)) if caught else value_origin(value)
        if path or (not caught and origin.words != ("open",) and origin.kind != "instance"):
            origin = Origin("other")
    elif holder.type == "lambda_parameters" and holder.parent:
        call = positional_caller(holder.parent)
        others = [a for a in arguments(call) if a.type != "keyword_argument"] if call else []
        others = [a for a in others if a.type != "lambda"]
        value = others[0] if len(others) == 1 else receiver(call) if call and not others else None
        alone = len(parts(holder)) == 1
        origin = member_origin(value, ()) if value and alone else Origin("other")
    elif holder.type in ("parameters", "default_parameter", "typed_parameter") or (
        holder.type == "typed_default_parameter" and is_target
    ):
        origin, value = Origin("other"), None
    else:
        return False
    variable.origins.append(origin)
    variable.partners.update(map(spelling, targets(target)))
    if value is not None and (origin.owner or origin.kind == "item"):
        variable.sources.update(spelling(n) for n in descendants(value) if n.type == "identifier")
    return True


def _updates(variable: Variable, value: Node, holder: Node) -> bool:
    """Record `x = x + 1`, `x = max(x, y)` and `if y > x: x = y`, which give no new meaning."""
    name = variable.name
    if value.type == "binary_operator" and spelling(child(value, "left")) == name:
        variable.accumulates(child(value, "operator").type, spelling(child(value, "right")))
        return True
    if value.type == "call" and callee_name(value) in ("max", "min"):
        if name in map(spelling, arguments(value)):
            variable.uses |= {"changed", callee_name(value) + "imum"}
            return True
    block = holder.parent.parent if holder.parent else None
    test = block.parent.child_by_field_name("condition") if block and block.parent else None
    if test is not None and bare(test).type == "comparison_operator":
        sides = [spelling(part) for part in bare(test).children]
        return len(sides) == 3 and variable.keeps_extreme(spelling(value), *sides)
    return False


def _used(variable: Variable, node: Node) -> None:
    node = wrapped(node)
    parent, uses = node.parent, variable.uses
    outer = parent.parent if parent else None
    if parent is None or outer is None:
        return
    if parent.type == "return_statement":
        uses.add("returned")
    elif parent.type == "augmented_assignment" and child(parent, "left") == node:
        variable.accumulates(child(parent, "operator").type[:-1], spelling(child(parent, "right")))
    elif parent.type == "keyword_argument":
        variable.labels.append(split(spelling(child(parent, "name"))))
    elif parent.type == "assignment" and child(parent, "left").type == "attribute":
        variable.labels.append(noun(child(parent, "left")))
    elif parent.type == "slice" or (parent.type == "subscript" and child(parent, "value") != node):
        uses.add("indexed")
    elif parent.type == "subscript":
        while outer.type == "subscript" and outer.parent:
            parent, outer = outer, outer.parent
        if outer.type.endswith("assignment") and child(outer, "left") == parent:
            uses |= {"changed", "table"}
    elif parent.type == "attribute" and outer.type == "call":
        if (method := callee_name(outer)) in _MUTATORS:
            uses.add("changed")
        if method in ("append", "add", "extend") and arguments(outer):
            uses.add("gathers")
            variable.members.append(noun(arguments(outer)[0]) if method != "extend" else ())
    elif parent.type == "argument_list" and outer.type == "call":
        subject = receiver(outer)
        if callee_name(outer) == "join" and subject and subject.type == "string":
            uses.add("pieces")
        elif outer.parent and outer.parent.type == "raise_statement":
            uses.add("message")
        elif subject and spelling(subject) == "re" and parts(parent)[0] == node:
            uses.add("pattern")


def _swaps(nodes: list[Node]) -> bool:
    """`t = a`, `a = b`, `b = t`."""
    first = nodes[0].parent.parent if nodes[0].parent else None
    middle = first.next_named_sibling if first else None
    steps = [assignment(s) for s in (first, middle, middle.next_named_sibling if middle else None)]
    texts = [spelling(side) for step in steps if step for side in step]
    return len(nodes) == 2 and len(texts) == 6 and texts[1::2] == [*texts[2::2], texts[0]]


def describe(variable: Variable, nodes: list[Node]) -> None:
    for node in nodes:
        if not _bound(variable, node):
            _used(variable, node)
    if _swaps(nodes):
        variable.uses.add("swap")
    variable.partners.discard(variable.name)
    variable.sources.discard(variable.name)
