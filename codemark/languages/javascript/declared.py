"""What a project's declarations say about a name, where that decides if TypeScript objects."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from tree_sitter import Node

from codemark.languages.edits import Style, Unsafe
from codemark.languages.javascript import habits
from codemark.scheme.javascript.choices import Choice
from codemark.scheme.javascript.conditions import negated_operand
from codemark.scheme.javascript.functions import JsFunction, first_value
from codemark.scheme.javascript.syntax import PLAIN_TYPES, bare, last_name
from codemark.scheme.javascript.values import is_primitive
from codemark.scheme.trees import descendants, spelling

_DECLARED = re.compile(
    rb"(?<![\w$])([A-Za-z_$#][\w$]*+)(\?)?(?=: *([^=;,\n]{0,200}(?:=>)?)|( = .{0,80})|[(<])"
)
_MAY_BE_FALSE = re.compile(
    rb"(?:readonly )?(?:boolean|number|string|bigint|any|unknown)\b|[^()<]*\| *(?:null|undefined)\b"
    rb"|.*\| *(?:null|undefined)\W*$|(?: = )?(?:true|false|null|undefined|\d|['\"])"
)
_IS_ANY = re.compile(
    rb"(?<![\w$])([\w$]++)(?:\([^()]*+\))?\??: *(?:any\b|(?:Record|Map|Array|Promise)"
    rb"<[^>\n]*\bany\b)"
    rb"|\b(?:const|let|var) ([\w$]+) = (?:JSON\.parse|require)\("
)
_GIVES_ANY = re.compile(rb"\bJSON\.parse\b|\.json\(|\b(?:require|eval|Reflect\.\w+)\(|\bany\b")
_BUILT_IN = frozenset({"length", "size", "done", "ok"})
_TYPE_OF = {"number": b"number", "string": b"string", "template_string": b"string"}
_TYPE_OF |= {"true": b"boolean", "false": b"boolean", "null": b"null", "undefined": b"undefined"}


def survey(sources: Collection[bytes]) -> Iterator[str]:
    """Habits for the names that are declared so that they can be false, or as `any`."""
    testable: set[bytes] = set()
    others: set[bytes] = set()
    for source in sources:
        for name, optional, declared, value in _DECLARED.findall(source):
            if optional or _MAY_BE_FALSE.match(declared or value):
                testable.add(name)
            elif not (declared or value) or re.search(rb"=>|Promise|Function|\(", declared):
                others.add(name)
        yield from (habits.is_any((a or b).decode()) for a, b in _IS_ANY.findall(source))
    yield from (habits.may_be_false(name.decode()) for name in testable - others)


def _may_be_false(function: JsFunction, tested: Node, style: Style) -> bool:
    if tested.type not in ("identifier", "member_expression") or b"?." in (tested.text or b""):
        return True
    if local := function.scopes.local(tested):
        holder = local.declaration.holder
        if declared := holder.child_by_field_name("type"):
            optional = holder.type == "optional_parameter"
            if optional or _MAY_BE_FALSE.match((declared.text or b"").lstrip(b": ")):
                return True
        elif is_primitive(function, tested):
            return True
        elif value := first_value(local):
            if bare(value).type in ("call_expression", "await_expression"):
                return last_name(bare(value).named_children[0]) in ("get", "find", "exec", "match")
            tested = bare(value) if bare(value).type == "member_expression" else tested
    return last_name(tested) in _BUILT_IN or habits.may_be_false(last_name(tested)) in style.habits


def refuse_bare_test(function: JsFunction, condition: Node, then: list[Node], style: Style) -> None:
    """For a flip that drops a `!`.

    TypeScript accepts `if (!plugin.render)`. Of `if (plugin.render)` it says that a function or a
    promise is always there, unless what runs `then` goes on to use it.
    """
    operand = negated_operand(condition)
    if operand is None or not habits.is_checked(function, style):
        return
    tested = bare(operand)
    used = (part for node in then for part in descendants(node) if part.type == tested.type)
    if not _may_be_false(function, tested, style) and all(p.text != tested.text for p in used):
        raise Unsafe


def _may_be_any(function: JsFunction, value: Node, style: Style, depth: int = 0) -> bool:
    if bare(value).type in _TYPE_OF or bare(value).type == "unary_expression":
        return False
    if _GIVES_ANY.search(value.text or b""):
        return True
    for node in descendants(value, ("arguments",)):
        if local := function.scopes.local(node):
            declared, given = (
                local.declaration.holder.child_by_field_name("type"),
                first_value(local),
            )
            if declared is not None:
                if _GIVES_ANY.search(declared.text or b""):
                    return True
            elif given is None:
                if local.kind in ("catch", "parameter") and not function.outer:
                    return True
            elif depth < 3 and _may_be_any(function, given, style, depth + 1):
                return True
        elif node.type.endswith("identifier") and habits.is_any(spelling(node)) in style.habits:
            return True
    return False


def _type_of(function: JsFunction, value: Node) -> bytes | None:
    """Of a literal, or of a variable that is declared with a plain type."""
    if local := function.scopes.local(value):
        holder = local.declaration.holder
        declared = holder.child_by_field_name("type")
        if declared is None or declared.text not in PLAIN_TYPES:
            return None
        return None if holder.type == "optional_parameter" else (declared.text or b"")[2:]
    return _TYPE_OF.get(value.type)


def refuse_hidden_misfit(
    function: JsFunction, choice: Choice, declared: Node | None, style: Style
) -> None:
    """For a flip that parts two arms. Beside one of type `any`, the other passes for any type."""
    if not habits.is_checked(function, style):
        return
    allowed = (
        {part.strip() for part in (declared.text or b"")[1:].split(b"|")} if declared else None
    )
    if allowed and allowed & {b"any", b"unknown"}:
        return
    for arm, other in (choice[1:], choice[:0:-1]):
        kind = _type_of(function, other)
        if allowed and kind in allowed:
            continue
        misfits = kind is not None and declared is not None and declared.text in PLAIN_TYPES
        if misfits or (
            _may_be_any(function, arm, style) and not _may_be_any(function, other, style)
        ):
            raise Unsafe
