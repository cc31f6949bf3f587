"""Describe Python expressions in the candidate generator's terms."""

from __future__ import annotations

from tree_sitter import Node

from codemark.base.identifiers import split
from codemark.languages.naming.lexicon import Words
from codemark.languages.naming.roles import product_of
from codemark.languages.naming.variables import Origin, OriginKind
from codemark.scheme.trees import bare, child, parts, spelling

_LITERALS: dict[str, OriginKind] = {
    "list": "list",
    "list_comprehension": "list",
    "set": "set",
    "set_comprehension": "set",
    "dictionary": "dict",
    "dictionary_comprehension": "dict",
    "string": "text",
    "concatenated_string": "text",
    "integer": "number",
    "float": "number",
    "true": "flag",
    "false": "flag",
    "not_operator": "flag",
    "comparison_operator": "flag",
}
_CONSTRUCTORS: dict[str, OriginKind] = {
    "list": "list",
    "set": "set",
    "dict": "dict",
    "defaultdict": "dict",
    "isinstance": "flag",
    "hasattr": "flag",
    "bool": "flag",
    "all": "flag",
    "any": "flag",
    "startswith": "flag",
    "endswith": "flag",
}
_SAME_MEMBERS = ("sorted", "reversed", "list", "tuple", "iter", "set")
_MEMBERS = {
    "splitlines": "line",
    "readlines": "line",
    "finditer": "match",
    "findall": "match",
    "listdir": "filename",
    "keys": "key",
    "values": "value",
}


def callee_name(call: Node) -> str:
    function = child(call, "function")
    name = child(function, "attribute") if function.type == "attribute" else function
    return spelling(name) if name.type == "identifier" else ""


def arguments(call: Node) -> list[Node]:
    given = child(call, "arguments")
    return parts(given) if given.type == "argument_list" else [given]


def receiver(call: Node) -> Node | None:
    function = child(call, "function")
    return child(function, "object") if function.type == "attribute" else None


def noun(node: Node | None) -> Words:
    """What an expression is called, if it is called anything."""
    node = bare(node) if node else None
    if node is None:
        return ()
    if node.type == "attribute":
        node = child(node, "attribute")
    if node.type == "call":
        if callee_name(node) in _SAME_MEMBERS and arguments(node):
            return noun(arguments(node)[0])
        return product_of(split(callee_name(node)))
    return split(spelling(node)) if node.type == "identifier" else ()


def _call(node: Node) -> Origin:
    name, given = callee_name(node), arguments(node)
    if name == "cast" and len(given) == 2:
        return value_origin(given[1])
    if name in _CONSTRUCTORS and (not receiver(node) or _CONSTRUCTORS[name] != "list"):
        return Origin(_CONSTRUCTORS[name] if name != "set" or not receiver(node) else "other")
    if spelling(child(node, "function")) == "os.open":
        return Origin("other")  # A descriptor, not a file.
    if name == "getattr" and len(given) > 1 and given[1].type == "string":
        return Origin("attribute", split(spelling(given[1])), noun(given[0]))
    if name == "get" and given and given[0].type == "string":
        return Origin("attribute", split(spelling(given[0])), noun(receiver(node)))
    if name.lstrip("_")[:1].isupper() and name not in ("Counter", "StringIO", "BytesIO", "Popen"):
        return Origin("instance", split(name))
    subject = receiver(node)
    if name in ("match", "search", "fullmatch") and subject and spelling(subject) == "re":
        return Origin("call", split(name))
    if subject is None or spelling(subject) in ("re", "os.path", "math", "self"):
        subject = given[-1 if subject and spelling(subject) == "re" else 0] if given else None
    return Origin("call", split(name), noun(subject))


def _formula(node: Node) -> Origin:
    operator = child(node, "operator").type
    left, right = bare(child(node, "left")), bare(child(node, "right"))
    if operator == "*" and "list" in (left.type, right.type):
        return Origin("list")
    if left.type in ("string", "concatenated_string"):
        return Origin("text")
    role = {"-": "difference", "%": "remainder"}.get(operator)
    if operator == "-" and right.type == "integer":
        role = None
    elif operator == "%" and right.type != "integer":
        role = None  # It may be string formatting.
    elif operator == "%" and spelling(right) == "10":
        role = "digit"
    elif operator == "//" and spelling(right) == "2" and left.type == "binary_operator":
        sides = {child(left, "left").type, child(left, "right").type}
        role = (
            "midpoint" if child(left, "operator").type == "+" and sides == {"identifier"} else None
        )
    return Origin("formula", (role,) if role else ())


def value_origin(value: Node) -> Origin:
    node = bare(value)
    if node.type in ("await", "assignment"):
        return value_origin(parts(node)[-1])
    if node.type in _LITERALS:
        return Origin(_LITERALS[node.type])
    if node.type == "call":
        return _call(node)
    if node.type == "attribute":
        return Origin("attribute", noun(node), noun(child(node, "object")))
    if node.type == "binary_operator":
        return _formula(node)
    if node.type == "subscript":
        key, container = child(node, "subscript"), noun(child(node, "value"))
        if key.type == "string" and len(parts(key)) == 3 and spelling(key)[0] in "'\"":
            return Origin("attribute", split(spelling(key)), container)
        return Origin("other" if key.type == "slice" else "element", (), container)
    return Origin("other")


def member_origin(iterable: Node, path: tuple[int, ...]) -> Origin:
    """What a loop variable gets. `path` is its place in a nested target."""
    node = bare(iterable)
    if node.type == "call":
        name, given, owner = callee_name(node), arguments(node), noun(receiver(node))
        if name in _SAME_MEMBERS and given and not receiver(node):
            return member_origin(given[0], path)
        if name == "enumerate" and given and path:
            counts_from_zero = len(given) == 1
            if path[0] == 0:
                return Origin("index", (), noun(given[0])) if counts_from_zero else Origin("other")
            return member_origin(given[0], path[1:])
        if name == "zip" and path and path[0] < len(given):
            return member_origin(given[path[0]], path[1:])
        if name == "items" and len(path) == 1:
            return Origin("value" if path[0] else "key", (), owner)
        if name == "range" and not path:
            counted = bare(given[0]) if len(given) == 1 else None
            if counted and counted.type == "call" and callee_name(counted) == "len":
                return Origin("index", (), noun(arguments(counted)[0]))
            return Origin("other")
        if name == "split" and not path:
            return Origin("item", ("part",) if given else ("word",), owner)
        if name in _MEMBERS and not path:
            return Origin("item", (_MEMBERS[name],), () if name in ("keys", "values") else owner)
    return Origin("other") if path else Origin("item", (), noun(node))
