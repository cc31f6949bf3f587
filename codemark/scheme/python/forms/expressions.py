"""Python's form sites that concern the spelling of one expression."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.document import add
from codemark.scheme.python.bindings import parameter_names
from codemark.scheme.python.conditions import comparison
from codemark.scheme.python.declarations import is_inert
from codemark.scheme.python.lexer import is_constant
from codemark.scheme.python.syntax import PyFunction, is_name
from codemark.scheme.rules import Form
from codemark.scheme.scanner import fold
from codemark.scheme.trees import bare, child, descendants, parts, spelling, wrapped

_DE_MORGAN_OPERANDS = ("identifier", "attribute", "call", "subscript")
_TESTERS = ("if_statement", "elif_clause", "while_statement", "if_clause")
_NEVER_STOP = frozenset(
    """abs bin chr format hex int len lower lstrip ord replace repr rstrip str strip title
    upper""".split()
)
_OTHER = {"<": (b"<=", -1), "<=": (b"<", 1), ">": (b">=", 1), ">=": (b">", -1)}
_LENGTH_BOUND_LARGEST = 3
"""Beyond this, the number tends to mean something: a width, a limit, the size of a header."""
_TYPES = frozenset(
    b"bool bytearray bytes complex dict float frozenset int list set str tuple".split()
)


def de_morgan(function: PyFunction, node: Node, operator: Node) -> Form | None:
    """`not a and not b` ↔ `not (a or b)`, and the same with `and` and `or` exchanged."""
    if node.type != "boolean_operator":
        return None
    sides = [bare(side) for side in parts(node)]
    spread = all(side.type == "not_operator" for side in sides)
    if spread:
        sides = [bare(child(side, "argument")) for side in sides]
    if any(side.type not in _DE_MORGAN_OPERANDS for side in sides):
        return None
    whole = node if spread else wrapped(node).parent
    if whole is None or (not spread and whole.type != "not_operator"):
        return None
    # Outside a test, `not (a or b)` would ask for the truth of `a` twice.
    if (tester := wrapped(whole).parent) is None or tester.type not in _TESTERS:
        return None
    document = function.document
    return Form(
        function.context("morgan", document.anchors(whole)),
        spread,
        (whole, spread, operator, sides),
    )


def _is_plain(pieces: Node) -> bool:
    """A generator cannot wait for anything, and turns a callee's StopIteration into an error."""
    for node in descendants(pieces):
        if node.type in ("await", "yield", "named_expression"):
            return False
        if node.type == "for_in_clause" and node.children[0].type == "async":
            return False
    member, first, *others = parts(pieces)
    calls = (n for part in (member, *others) for n in descendants(part) if n.type == "call")
    names = (spelling(child(call, "function")).rpartition(".")[2] for call in calls)
    return first.type == "for_in_clause" and _NEVER_STOP.issuperset(names)


def join_argument(function: PyFunction, callee: Node, word: Node) -> Form | None:
    """`", ".join(str(x) for x in xs)` ↔ the same with a list, which `join` makes in any case."""
    call = callee.parent
    if callee.type != "attribute" or call is None or call.type != "call":
        return None
    separator, arguments = child(callee, "object"), child(call, "arguments")
    given = parts(arguments) if arguments.type == "argument_list" else [arguments]
    if separator.type != "string" or len(given) != 1:
        return None
    (pieces,) = given
    is_list = pieces.type == "list_comprehension"
    if (pieces != arguments and not is_list) or not _is_plain(pieces):
        return None
    document = function.document
    anchors = add(*map(document.anchors, [separator, *parts(pieces)]))
    return Form(function.context("join", anchors), is_list, (pieces, arguments, is_list))


def keyword_order(function: PyFunction, node: Node, callee: Node) -> Form | None:
    """`sorted(x, key=f, reverse=True)` ↔ `reverse=True, key=f`, for builtins that cannot tell."""
    if node.type != "call" or child(node, "function") != callee:
        return None
    pair = parts(child(node, "arguments"))[-2:]
    if len(pair) != 2 or any(argument.type != "keyword_argument" for argument in pair):
        return None
    if not any(is_inert(child(argument, "value")) for argument in pair):
        return None
    document = function.document
    first, second = (document.text(child(argument, "name")) for argument in pair)
    return Form(function.context("keywords", document.anchors(node)), first < second, (pair,))


def length_bound(function: PyFunction, call: Node, callee: Node) -> Form | None:
    """`len(x) > 1` ↔ `len(x) >= 2`, and `len(x) < 3` ↔ `len(x) <= 2`."""
    node = call.parent
    if call.type != "call" or node is None or not (compared := comparison(node)):
        return None
    left, operator, right = compared
    document = function.document
    if left != call or operator.type not in _OTHER or not document.text(right).isdigit():
        return None
    other, step = _OTHER[operator.type]
    bounds = int(document.text(right)), int(document.text(right)) + step
    if min(bounds) < 1 or max(bounds) > _LENGTH_BOUND_LARGEST:
        return None
    # The variant is which number is written, so negating the comparison leaves it as it is.
    return Form(
        function.context(f"bound{min(bounds)}", document.anchors(call)),
        step < 0,
        (operator, other, right, bounds),
    )


def searched(node: Node) -> Node | None:
    """The right side of `in` or `not in`, given the keyword's parent."""
    if node.type == "not in" and node.parent:
        node = node.parent
    compared = comparison(node)
    return compared[2] if compared else None


def member_brackets(function: PyFunction, node: Node, keyword: Node) -> Form | None:
    """`x in (a, b)` ↔ `x in [a, b]`, in a test or a loop header."""
    loop = node.type in ("for_statement", "for_in_clause")
    members = child(node, "right") if loop else searched(node)
    if members is None or members.type not in ("tuple", "list") or len(parts(members)) < 2:
        return None
    if function.typed and len({member.type for member in parts(members)}) > 1 and loop:
        return None  # A type checker joins a list's members, but keeps a tuple's apart.
    is_list = members.type == "list"
    return Form(
        function.context("brackets", function.document.anchors(members)),
        is_list,
        (loop, is_list, members),
    )


def _members(node: Node, word: bytes) -> Node | None:
    if word == b"in":
        return searched(node)
    if word == b"except":
        caught = node.child_by_field_name("value")
        return parts(caught)[0] if caught and caught.type == "as_pattern" else caught
    call = node if word == b"isinstance" else node.parent
    arguments = parts(child(call, "arguments")) if call and call.type == "call" else []
    return arguments[-1] if len(arguments) == 1 + (word == b"isinstance") else None


def _is_class(node: Node) -> bool:
    last = (node.text or b"").rpartition(b".")[2]
    return is_name(node) and (last in _TYPES or is_constant(last))


def member_order(function: PyFunction, node: Node, token: Node) -> Form | None:
    """The order of the last two members in `x in (…)`, `isinstance`, `except` and `startswith`."""
    document = function.document
    word = document.text(token)
    group = _members(node, word)
    if group is None or group.type not in ("tuple", "list", "set"):
        return None
    members = parts(group)
    if not 2 <= len(members) <= 4:
        return None  # Longer lists tend to be kept in some order.
    if word in (b"isinstance", b"except"):
        if not all(map(_is_class, members)):
            return None
        keys = [int.from_bytes(fold(document.text(member))[-6:]) for member in members[-2:]]
    elif all(member.type == "string" and is_inert(member) for member in members):
        keys = [document.anchors(member) for member in members[-2:]]
    else:
        return None
    if keys[0] == keys[1]:
        return None
    label = f"members{sum(keys) if word in (b'isinstance', b'except') else ''}"
    return Form(
        function.context(label, document.anchors(group)), keys[0] < keys[1], (group, word, members)
    )


def _tested_parameter(function: PyFunction, test: Node) -> int | None:
    """The position of the parameter in `parameter is None`. Parameters are always bound."""
    compared = comparison(bare(test))
    if not compared or compared[1].type not in ("is", "is not") or function.node is None:
        return None
    if compared[2].type not in ("none", "true", "false"):
        return None
    parameters = parameter_names(function.node.child_by_field_name("parameters"))
    names = [name.text for name in parameters]
    return names.index(compared[0].text) if compared[0].text in names else None


def operand_order(function: PyFunction, node: Node, operator: Node) -> Form | None:
    """`a is None or b is True` ↔ the other way round, for tests that run no user code."""
    if node.type != "boolean_operator":
        return None
    left, right = parts(node)
    if (first := _tested_parameter(function, left)) is None:
        return None
    if (second := _tested_parameter(function, right)) is None or first == second:
        return None
    document = function.document
    label = f"tests{min(first, second)},{max(first, second)}"
    return Form(function.context(label, document.anchors(node)), first < second, (left, right))
