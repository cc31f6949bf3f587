"""Small changes of form whose safety the function itself shows."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from tree_sitter import Node

from codemark.languages.braced.grammar import reach
from codemark.languages.braced.scopes import Scopes
from codemark.languages.edits import Edit, Felt, replace
from codemark.languages.layout import line_above, rest_of_line, swap
from codemark.languages.markable import Variation
from codemark.scheme.trees import adjacent, bare, descendants, parts, spelling, starts_line

_MIRRORED = {"==": b"==", "!=": b"!=", "<": b">", ">": b"<", "<=": b">=", ">=": b"<="}
_NULLS = ("null", "nil", "null_literal")
_CONSTANT = re.compile(
    rb"-?\d[\d.]*[uUlLfF]{0,3}|0[xX][\da-fA-F]+|b?'(?:\\[^']+|\\'|[^'])'|true|false"
)
_PATH = re.compile(rb"(?:len\()?\*?([A-Za-z_]\w*)(?:(?:\.|->)[A-Za-z_]\w*|\[(\w+)\])*\)?")
_LITERAL = re.compile(rb"""(0|[1-9]\d*|b?'[ -\[\]-~]'|"[ !#-\[\]-~]*")""")
_VARIANT = re.compile(rb"&?((?:\w+::)+[A-Z][a-z]\w*)(?: ?[({].*)?", re.DOTALL)
_LOOPS = ("for_statement", "for_clause", "while_statement", "while_expression", "do_statement")
_BLOCKS = ("block", "compound_statement")
_MOST_LINES_MOVED = 10
_WORDS = re.compile(rb"[A-Za-z_]\w*")


def _is_constant(node: Node) -> bool:
    return node.type in _NULLS or _CONSTANT.fullmatch(node.text or b"") is not None


def _comparison(node: Node) -> tuple[Node, Node, Node] | None:
    if node.type == "binary_expression" and node.child_count == 3:
        left, operator, right = node.children
        return (left, operator, right) if operator.type in _MIRRORED else None
    return None


def _is_primitive(node: Node, scopes: Scopes) -> bool:
    """Whether the language's own operators apply to it, whatever the program overloads."""
    primitives = scopes.grammar.primitives
    if primitives is None or _is_constant(node):
        return True
    name = spelling(node)
    if not scopes.is_local(node) or name in scopes.pinned:
        return False
    for one in scopes.declared[name]:
        above = one.name.parent
        is_pointer = above is not None and above.type == "pointer_declarator"
        if not is_pointer and not (one.type and spelling(one.type) in primitives):
            return False
    return True


def _is_own(node: Node, scopes: Scopes) -> bool:
    """Whether it only reads a local, or what one leads to."""
    if not _PATH.fullmatch(node.text or b"") or (b"(" in (node.text or b"")) != _is_len(node):
        return False
    names = (n for n in descendants(node) if n.type == "identifier" and n.text != b"len")
    members = (n for n in names if not (n.prev_sibling and n.prev_sibling.type == "."))
    return all(map(scopes.is_local, members))


def _is_len(node: Node) -> bool:
    return node.type == "call_expression" and node.children[0].text == b"len"


def _is_readable(node: Node, scopes: Scopes) -> bool:
    """Whether it has no effects and means the same beside any comparison."""
    if _is_len(node) and scopes.grammar.has_prefix_increment:
        return False  # Only in Go is that no function of the program's.
    return (_is_constant(node) or _is_own(node, scopes)) and _is_primitive(node, scopes)


def _comparison_order(text: bytes, node: Node, scopes: Scopes) -> Iterator[Variation]:
    if not (found := _comparison(node)) or not (above := node.parent):
        return
    left, operator, right = found
    # At most one side may fail, and `<` must not come to look like a list of type arguments.
    if not all(_is_readable(side, scopes) for side in (left, right)) or "argument" in above.type:
        return
    if not any(_is_constant(side) or side.type == "identifier" for side in (left, right)):
        return
    if left.end_byte == operator.start_byte or operator.end_byte == right.start_byte:
        return  # `-1>a` would become `a<-1`.
    holder = above.parent if above.type.startswith(("parenthesized", "condition")) else above
    is_equality = operator.type in ("==", "!=")
    if not is_equality and (holder is None or holder.type in (*_LOOPS, "binary_expression")):
        return  # Bounds are read in their order.
    edits = [*swap(text, left, right), replace(operator, _MIRRORED[operator.type])]
    if _is_constant(left) != _is_constant(right):
        if _is_constant(left):
            yield Variation("comparison-order", 1, Felt.NOT, edits)
        elif is_equality and right.type != "nil":
            yield Variation("comparison-order", 0, Felt.MUCH, edits)
    else:
        yield Variation("comparison-order", None, Felt.NOT if is_equality else Felt.LITTLE, edits)


def _member_order(text: bytes, node: Node, scopes: Scopes) -> Iterator[Variation]:
    """`c == 'a' || c == 'b'`, and the same as a case."""
    if node.type == "binary_expression" and node.child_count == 3:
        first, joint, second = node.children
        if first.type == node.type and first.child_count == 3:
            first = first.children[2] if first.children[1].type == joint.type else first
        wanted = {"||": "==", "&&": "!="}.get(joint.type)
        tests = [found for side in (first, second) if (found := _comparison(side))]
        if len(tests) == 2 and tests[0][0].text == tests[1][0].text:
            if all(
                operator.type == wanted
                and _is_readable(subject, scopes)
                and _CONSTANT.fullmatch(value.text or b"")
                for subject, operator, value in tests
            ):
                yield Variation("member-order", None, Felt.NOT, swap(text, first, second))
    is_case = node.type == "expression_list" and node.parent and "case" in node.parent.type
    if (is_case or node.type == "or_pattern") and len(members := node.named_children) == 2:
        if all(_is_constant(one) or one.type.endswith("string_literal") for one in members):
            yield Variation("member-order", None, Felt.NOT, swap(text, *members))


def _increment(text: bytes, node: Node, scopes: Scopes) -> Iterator[Variation]:
    found = re.fullmatch(rb"(\+\+|--)?(\w+)(\+\+|--)?", text[node.start_byte : node.end_byte][:80])
    if not found or bool(found[1]) == bool(found[3]) or not (above := node.parent):
        return
    is_unused = above.type == "expression_statement" or node in above.children_by_field_name(
        "update"
    )
    # The body of one of Java's arrows, and the end of a block within brackets, may be a value.
    holder = above.parent
    if not is_unused or holder is None or holder.type == "switch_rule":
        return
    if holder.parent and holder.parent.type == "parenthesized_expression":
        return
    operand = node.named_children[0] if node.named_child_count == 1 else node
    if scopes.grammar.has_prefix_increment and _is_readable(operand, scopes):
        other = found[2] + found[1] if found[1] else found[3] + found[2]
        yield Variation("increment", int(bool(found[1])), Felt.NOT, [replace(node, other)])


def _inert_names(text: bytes, node: Node, scopes: Scopes) -> set[bytes]:
    """The variable of a line that declares just one, and runs no code."""
    if not node.type.endswith(("declaration", "declaration_statement")):
        return set()
    if node.start_point.row != node.end_point.row or not starts_line(text, node):
        return set()
    inside = (n for n in descendants(node) if n.type == "identifier")
    own = [d for n in inside for d in scopes.declared.get(spelling(n), ()) if d.name == n]
    if len(own) != 1 or rest_of_line(text, node.end_byte):
        return set()
    (one,) = own
    rest = text[one.name.end_byte : node.end_byte].rstrip(b";")
    declaration, equals, value = (part.strip() for part in rest.partition(b"="))
    is_constant = one.value and one.value.text == value and _is_constant(one.value)
    if not (is_constant or value == b'""' if equals else one.type):
        return set()  # Rust's `let a;` may be given anything, and is dropped in its turn.
    if any(
        f"macro {word.decode()}" in scopes.style.habits for word in _WORDS.findall(node.text or b"")
    ):
        return set()
    is_typed = one.type is not None and spelling(one.type) not in ("var", "auto")
    if re.search(rb"[(\[{,]", text[node.start_byte : one.name.start_byte] + declaration):
        return set()
    return set() if is_typed and not _is_plain(one.name, scopes) else {one.name.text or b""}


def _is_plain(name: Node, scopes: Scopes) -> bool:
    """Whether declaring it runs no constructor or conversion, and leaves nothing to destroy."""
    primitives = scopes.grammar.primitives
    if name.parent and name.parent.type == "pointer_declarator":
        return True
    types = [spelling(one.type) if one.type else "" for one in scopes.declared[spelling(name)]]
    if primitives is None:
        return not (scopes.grammar.has_macros and any(kind.isupper() for kind in types))
    return primitives.issuperset(types)


def _declaration_order(text: bytes, node: Node, scopes: Scopes) -> Iterator[Variation]:
    for first, second in pairwise(node.named_children if node.type in _BLOCKS else ()):
        above = line_above(text, first.start_byte)
        if not adjacent(first, second) or above.startswith((b"/", b"*", b"#")):
            continue
        if (one := _inert_names(text, first, scopes)) and (
            two := _inert_names(text, second, scopes)
        ):
            said = [set(_WORDS.findall(line.text or b"")) for line in (first, second)]
            if one.isdisjoint(said[1]) and two.isdisjoint(said[0]):
                yield Variation("declaration-order", None, Felt.NOT, swap(text, first, second))


def _keyword(text: bytes, node: Node, scopes: Scopes) -> Iterator[Variation]:
    """Go's `name := value`, as `var name = value`. With several names, some may exist already."""
    left, right = reach(node, "left"), reach(node, "right")
    if (
        left
        and right
        and left.named_child_count == 1
        and node.parent
        and node.parent.type == "block"
    ):
        if node.start_point.row == node.end_point.row and not rest_of_line(text, node.end_byte):
            edit = Edit(node.start_byte, right.start_byte, b"var %s = " % left.text)
            yield Variation("var-keyword", 0, Felt.MUCH, [edit])


def _field_order(text: bytes, node: Node, scopes: Scopes) -> Iterator[Variation]:
    """The fields of a Rust struct are dropped in the order of its definition, not in this one."""

    def is_inert(field: Node) -> bool:
        value = reach(field, "value") or (field.named_children or [field])[0]
        is_field = field.type in ("field_initializer", "shorthand_field_initializer")
        is_bare = b"#" not in (field.text or b"")
        return is_field and is_bare and (_is_constant(value) or scopes.is_local(value))

    if not any(node.start_byte <= c.start_byte < node.end_byte for c in scopes.comments):
        for first, second in pairwise(node.named_children):
            values = [(field.text or b"").split()[-1] for field in (first, second)]
            if is_inert(first) and is_inert(second) and values[0] != values[1]:
                yield Variation("field-order", None, Felt.LITTLE, swap(text, first, second))


def _negation(condition: Node, scopes: Scopes) -> tuple[int, Edit] | None:
    """Whether the test is negative, and the edit that negates it."""
    if condition.type == "condition_clause" and condition.named_child_count == 1:
        condition = condition.named_children[0]
    if not (found := _comparison(bare(condition))) or found[1].type not in ("==", "!="):
        return None
    grammar, (left, operator, right) = scopes.grammar, found
    if grammar.has_macros or grammar.primitives is not None:
        if not (_is_readable(left, scopes) and _is_readable(right, scopes)):
            return None
    if left.text == b"err":
        return None  # Go's readers look for the failure first.
    is_negative = operator.type == "!="
    return int(is_negative), replace(operator, b"==" if is_negative else b"!=")


def _is_an_operand(node: Node, scopes: Scopes) -> bool:
    """Whether it can stand on either side of the colon of `?:`."""
    return _is_readable(node, scopes) if scopes.grammar.has_macros else node.named_child_count < 2


def _branch_order(text: bytes, node: Node, scopes: Scopes) -> Iterator[Variation]:
    condition, first, second = map(
        node.child_by_field_name, ("condition", "consequence", "alternative")
    )
    if not (condition and first and second and (negation := _negation(condition, scopes))):
        return
    second = parts(second)[0] if second.type == "else_clause" else second
    if any(node.start_byte <= c.start_byte < node.end_byte for c in scopes.comments):
        return
    if line_above(text, node.start_byte).startswith((b"/", b"*")):
        return
    lines = node.end_point.row - node.start_point.row
    if node.type == "if_statement":
        is_chained = node.prev_sibling is not None and node.prev_sibling.type == "else"
        if is_chained or first.type not in _BLOCKS or second.type not in _BLOCKS:
            return
    elif lines or not all(_is_an_operand(side, scopes) for side in (first, second)):
        return
    felt = Felt.LITTLE if lines <= _MOST_LINES_MOVED else Felt.MUCH
    if lines <= 3 * _MOST_LINES_MOVED:
        yield Variation(
            "branch-order", negation[0], felt, [negation[1], *swap(text, first, second)]
        )


def _labels(arm: Node) -> list[bytes]:
    """What selects a case, if two that are written differently cannot both fit."""
    pattern = arm.child_by_field_name("pattern") or arm.child_by_field_name("value")
    if pattern is None or arm.type not in ("match_arm", "expression_case"):
        return []
    if arm.type == "match_arm":
        if pattern.child_by_field_name("condition") or not pattern.named_children:
            return []
        pattern = pattern.named_children[0]
    own = pattern.named_children if pattern.type in ("or_pattern", "expression_list") else [pattern]
    is_variant = arm.type == "match_arm"
    found = [
        _LITERAL.fullmatch(n.text or b"") or (is_variant and _VARIANT.fullmatch(n.text or b""))
        for n in own
    ]
    return [one[1] for one in found if one] if all(found) else []


def _case_order(text: bytes, node: Node, scopes: Scopes) -> Iterator[Variation]:
    # Without a subject, Go tries its cases in turn.
    if b"fallthrough" in (node.text or b"") or not (
        node.type == "match_block" or reach(node, "value")
    ):
        return
    untyped = {
        name.encode()
        for name, own in scopes.declared.items()
        for one in own
        if not one.type and one.name.start_byte < node.start_byte
    }
    for first, second in pairwise(node.named_children):
        one, two = _labels(first), _labels(second)
        texts = [(arm.text or b"").rstrip() for arm in (first, second)]
        if (
            not (one and two)
            or {*one} & {*two}
            or line_above(text, first.start_byte).startswith((b"/", b"#"))
        ):
            continue
        ends = [arm.start_byte + len(own) for arm, own in zip((first, second), texts, strict=True)]
        if any(rest_of_line(text, end) for end in ends) or not starts_line(text, first):
            continue
        if node.type == "match_block":
            # The first arm gives the match its type, and an arm may settle a variable's.
            shared = untyped.intersection(*(_WORDS.findall(own) for own in texts))
            if shared or first == parts(node)[0] or not texts[1].endswith((b",", b"}")):
                continue
            if (
                texts[1].endswith(b"}")
                and (value := reach(second, "value"))
                and value.type != "block"
            ):
                continue
            if len({label.rpartition(b"::")[0] for label in one + two}) > 1:
                continue
        lines = sum(own.count(b"\n") + 1 for own in texts)
        edits = [
            Edit(first.start_byte, ends[0], texts[1]),
            Edit(second.start_byte, ends[1], texts[0]),
        ]
        if lines <= 3 * _MOST_LINES_MOVED and not any(b"//" in own for own in texts):
            felt = Felt.LITTLE if lines <= _MOST_LINES_MOVED else Felt.MUCH
            yield Variation("case-order", None, felt, edits)


Finder = Callable[[bytes, Node, Scopes], Iterator[Variation]]
RULES: dict[str, tuple[Finder, str]] = {
    "comparison-order": (_comparison_order, "binary_expression"),
    "member-order": (_member_order, "binary_expression expression_list or_pattern"),
    "increment": (_increment, "update_expression postfix_unary_expression prefix_unary_expression"),
    "declaration-order": (_declaration_order, " ".join(_BLOCKS)),
    "var-keyword": (_keyword, "short_var_declaration"),
    "field-order": (_field_order, "field_initializer_list"),
    "case-order": (_case_order, "match_block expression_switch_statement"),
    "branch-order": (_branch_order, "if_statement ternary_expression conditional_expression"),
}
"""Each with the nodes at which it is looked for."""


def _joins(text: bytes, edits: list[Edit]) -> bool:
    """Whether two words would run together, as when `return*p` gives up its star."""
    seams = (
        s
        for e in edits
        for s in (text[e.start - 1 : e.start] + e.text[:1], e.text[-1:] + text[e.end : e.end + 1])
    )
    return any(re.fullmatch(rb"\w[\w'\"]", seam) for seam in seams)


def variations(text: bytes, scopes: Scopes) -> Iterator[Variation]:
    for find, kinds in () if scopes.is_opaque else RULES.values():
        wanted = kinds.split()
        for node in scopes.open:
            if node.type in wanted:
                yield from (one for one in find(text, node, scopes) if not _joins(text, one.edits))
