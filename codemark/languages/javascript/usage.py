"""Fill in what each occurrence of a JavaScript variable shows about it."""

from __future__ import annotations

from tree_sitter import Node

from codemark.base.identifiers import split
from codemark.languages.javascript.origins import (
    member_origin,
    noun,
    parameter_origin,
    value_origin,
)
from codemark.languages.naming.variables import Origin, Variable
from codemark.scheme.javascript.scopes import Local, Write
from codemark.scheme.javascript.syntax import (
    arguments,
    assignment,
    bare,
    callee_name,
    holder,
    last_name,
    operands,
    operator,
    parameters,
    targets,
)
from codemark.scheme.javascript.values import EQUALITY, RELATIONAL, is_math
from codemark.scheme.trees import ancestors, child, descendants, parts, spelling

_METHODS = {
    "changed": "push pop shift unshift splice sort reverse add set delete clear".split(),
    "array": "map filter reduce some every sort reverse join push splice flat findIndex".split(),
    "sized": "slice concat indexOf lastIndexOf includes forEach".split(),
    "string": """match replace split charAt charCodeAt toLowerCase toUpperCase trim substring
        substr startsWith endsWith replaceAll padStart padEnd""".split(),
}


def _updates(variable: Variable, value: Node, assigned: Node) -> bool:
    """Record `x = x + 1`, `x = Math.max(x, y)` and `if (y > x) x = y`: no new meaning."""
    name = variable.name
    if value.type == "binary_expression" and spelling(child(value, "left")) == name:
        if operator(value) not in ("||", "??"):
            variable.accumulates(operator(value), spelling(child(value, "right")))
        return True
    if value.type == "call_expression" and callee_name(value) in ("max", "min"):
        if name in map(spelling, arguments(value)):
            variable.uses |= {"changed", callee_name(value) + "imum"}
            return True
    branch = next((a for a in ancestors(assigned) if a.type == "if_statement"), None)
    test = bare(child(branch, "condition")) if branch else None
    if test is not None and operator(test) in RELATIONAL:
        left, right = map(spelling, operands(test))
        return variable.keeps_extreme(spelling(value), left, operator(test), right)
    return False


def _origin(variable: Variable, local: Local, write: Write) -> tuple[Origin | None, Node | None]:
    """What a write says that the variable is, and the expression that this is named after."""
    node = write.holder
    if node.type == "catch_clause":
        return Origin("error" if child(node, "parameter") == write.name else "other"), None
    if node.type == "update_expression":
        variable.accumulates(operator(node)[0], "1")
        return None, None
    if node.type == "augmented_assignment_expression":
        variable.accumulates(operator(node)[:-1], spelling(child(node, "right")))
        return None, None
    if local.kind == "parameter" and write == local.declaration:
        variable.uses.add("parameter")
        function = local.scope.node
        is_whole = write.name in (node, node.child_by_field_name("pattern"))
        origin, source = parameter_origin(function, local.position[0])
        if source is None:  # `(a, b)` and `(x, y)` are read as one.
            variable.partners.update(spelling(n) for p in parameters(function) for n in targets(p))
        return (origin, source) if is_whole else (Origin("other"), None)
    target = node.child_by_field_name("name") or child(node, "left")
    value = node.child_by_field_name("right") or node.child_by_field_name("value")
    names = list(targets(target))
    variable.partners.update(map(spelling, names))
    if value is None or bare(value).type in ("null", "undefined"):
        return None, None
    is_whole = bare(target) == write.name
    if node.type == "for_in_statement":
        variable.uses.add("loop")
        if operator(node) == "in":
            return Origin("other"), None
        place = parts(target).index(write.name) if write.name in parts(target) else -1
        return member_origin(value, None if is_whole else place), value
    if not is_whole:
        return Origin("other"), None
    return (None, None) if _updates(variable, bare(value), node) else (value_origin(value), value)


def _used(variable: Variable, node: Node) -> None:
    parent, node = holder(node)
    uses, outer = variable.uses, parent.parent or parent
    if parent.type == "member_expression" and last_name(parent) == "length":
        uses.add("sized")
    elif parent.type == "return_statement":
        uses.add("returned")
    elif parent.type == "switch_statement":
        labels = (case.child_by_field_name("value") for case in parts(child(parent, "body")))
        kinds = {label.type for label in labels if label}
        uses.update(["numeric"] * (kinds == {"number"}), ["string"] * (kinds == {"string"}))
    elif parent.type == "for_in_statement" and operator(parent) == "of":
        uses.add("sized")
    elif parent.type == "pair":
        variable.labels.append(split(spelling(child(parent, "key"))))
    elif parent.type == "assignment_expression" and child(parent, "right") == node:
        if child(parent, "left").type == "member_expression":
            variable.labels.append(noun(child(parent, "left")))
    elif parent.type == "subscript_expression" and child(parent, "object") != node:
        uses.add("indexed")
    elif parent.type == "binary_expression" and operator(parent) in ("*", "/", "%", "-", "&", ">>"):
        uses.add("numeric")
    elif parent.type == "binary_expression" and operator(parent) in (*RELATIONAL, *EQUALITY):
        other = {bare(side).type for side in operands(parent)}
        uses.update(["numeric"] * ("number" in other), ["string"] * ("string" in other))
    elif parent.type == "subscript_expression":
        while outer.type == "subscript_expression" and outer.parent:
            parent, outer = outer, outer.parent
        if "assignment" in outer.type and outer.child_by_field_name("left") == parent:
            uses |= {"changed", "table"}
    elif parent.type == "member_expression" and outer.type == "call_expression":
        method = last_name(parent)
        uses.update(use for use, methods in _METHODS.items() if method in methods)
        if method in ("push", "add") and arguments(outer):
            uses.add("gathers")
            variable.members.append(noun(arguments(outer)[0]))
        elif method == "join":
            uses.add("pieces")
    elif parent.type == "arguments" and is_math(outer):
        uses.add("numeric")
    elif parent.type == "arguments" and callee_name(outer).endswith("Error"):
        if arguments(outer)[0] == node and callee_name(outer)[0].isupper():
            uses.add("message")


def _swaps(local: Local) -> bool:
    """`t = a`, `a = b`, `b = t`."""
    first = local.declaration.holder
    value = first.child_by_field_name("value")
    middle = first.parent.next_named_sibling if first.parent else None
    last = middle.next_named_sibling if middle else None
    if not value or not middle or not last or len(local.occurrences) != 2:
        return False
    texts = [
        side.text for step in (middle, last) for side in assignment(step, any_target=True) or ()
    ]
    return len(texts) == 4 and (texts[0], texts[1], texts[3]) == (value.text, texts[2], local.name)


def describe(variable: Variable, local: Local) -> None:
    for write in local.writes:
        origin, source = _origin(variable, local, write)
        if origin is not None:
            variable.origins.append(origin)
            if source is not None and (origin.owner or origin.kind == "item"):
                names = (n for n in descendants(source, ("arguments",)) if n.type == "identifier")
                variable.sources.update(map(spelling, names))
    written = {write.name for write in local.writes}
    for node in local.occurrences:
        if node not in written:
            _used(variable, node)
    if "parameter" in variable.uses:
        variable.uses.discard("returned")  # What comes in is not a result.
    if _swaps(local):
        variable.uses.add("swap")
    variable.partners.discard(variable.name)
    variable.sources.discard(variable.name)
