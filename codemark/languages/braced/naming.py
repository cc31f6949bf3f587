"""What the candidate generator is told about each variable that can be renamed."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from tree_sitter import Node

from codemark.base.identifiers import split
from codemark.languages.braced import rivals
from codemark.languages.braced.grammar import Declared
from codemark.languages.braced.scopes import Scopes
from codemark.languages.edits import Style
from codemark.languages.layout import line_above, line_end, rest_of_line
from codemark.languages.naming.candidates import acceptable
from codemark.languages.naming.variables import Occurrence, Origin, Variable, is_mentioned
from codemark.languages.naming.words import abbreviates
from codemark.scheme.sites import Binding
from codemark.scheme.table import Channel
from codemark.scheme.trees import parts, spelling

SNAKE_CASE, CAMEL_CASE = "snake case", "camel case"
_THROUGH = ("parenthesized", "cast_", "type_cast", "try_", "reference_", "await_", "pointer_expr")
_MADE = re.compile(r"new ([\w.:]+)|&?([\w.:]+?)(?: ?\{|::(?:new|default|with_capacity)\()")
_LENGTHS = ("len", "length", "size", "strlen", "count")
_KINDS = {"list": "list", "vec": "list", "vector": "list", "set": "set", "map": "dict"}
_FOREIGN = frozenset("answer exc matrix total".split())
"""The lexicon's guesses that are often wrong in these languages."""
_NOT_CHARACTERS = frozenset("elem element entry item".split())
_PASSED_ON = re.compile(r"\.(unwrap|expect|clone|to_owned|to_string|into)$")
_COSTLIEST = 2.0
_FLAGS = ("true", "false")
_TRAILING_COMMENT = re.compile(rb"\S.*\s(//|/\*)")


@dataclass
class Local(Variable):
    declarations: list[Declared] = field(default_factory=list)

    def further_names(self) -> dict[str, float]:
        """Those that every one of its declarations bears out."""
        first, *others = (
            rivals.proposals(
                self, one, _origin(one), _class_of(spelling(one.type)) if one.type else ()
            )
            for one in self.declarations
        )
        agreed = [(new, cost) for new, cost in first.items() if all(new in own for own in others)]
        return acceptable(self, agreed, _COSTLIEST)


def hidden(function: str) -> str:
    """A habit: the parameters of the file's functions of this name can be renamed."""
    return f"hides the parameters of {function}"


def _last_name(text: str) -> tuple[str, ...]:
    return split(found[1]) if (found := re.search(r"(\w+)(?:\(\))?\W*$", text)) else ()


def _class_of(text: str) -> tuple[str, ...]:
    """The words of a type's own name, unless it is an array or has arguments."""
    name = () if re.search(r"[<\[(]", text) else _last_name(text)
    name = name[1:] if name[:1] == ("i",) else name
    return name[:-1] if name[-1:] == ("t",) else name


def _origin_of(value: Node) -> Origin:
    while value.type.startswith(_THROUGH) and parts(value):
        value = value.child_by_field_name("value") or parts(value)[-1]
    kind, text = value.type, spelling(value)
    if kind.endswith(("call_expression", "invocation", "invocation_expression")):
        arguments = value.child_by_field_name("arguments")
        head = text[: arguments.start_byte - value.start_byte] if arguments else ""
        if _PASSED_ON.search(head) or re.search(r"(?i)\bnext$", head):
            return Origin("other")
        if not head.endswith(("::new", "::default", "::with_capacity")):
            *owner, callee = re.split(r"\.|->", head)
            given = parts(arguments) if arguments else []
            subject = owner[-1] if owner else spelling(given[0]) if given else ""
            called = _last_name(callee)
            is_length = len(called) == 1 and called[0] in _LENGTHS
            return Origin("call", ("len",) if is_length else called, _last_name(subject))
    if made := _MADE.match(text):
        name = _last_name(made[1] or made[2])
        if "array" in kind or not name:
            return Origin("other")
        return Origin("list") if _KINDS.get(name[-1]) == "list" else Origin("instance", name)
    if member := re.fullmatch(r"(?:\w+(?:\.|->))*?(\w+)(?:\.|->)([^\W\d]\w*)", text):
        return Origin("attribute", split(member[2]), split(member[1]))
    if element := re.fullmatch(r"([\w.>-]+)\[[^][:.]*\]", text):
        return Origin("element", (), _last_name(element[1]))
    return Origin("number" if text.isdecimal() else "flag" if text in _FLAGS else "other")


def _origin(one: Declared) -> Origin:
    name = spelling(one.name)
    declared = _class_of(spelling(one.type)) if one.type else ()
    is_class = one.type is not None and one.type.type.endswith(("identifier", "_type", "specifier"))
    if one.kind == "error":
        return Origin("error", declared)
    if is_class and abbreviates(name, declared):
        return Origin("instance", declared)
    if one.kind in ("item", "index") and one.value:
        owner = re.sub(r"\.(iter|iter_mut|into_iter)\(\)$", "", spelling(one.value))
        source = _last_name(owner) if re.fullmatch(r"[&*]?[\w.>-]+(\(\))?", owner) else ()
        source = source[1:] if source[:1] == ("get",) else source
        return Origin("item" if one.kind == "item" else "index", (), source)
    return _origin_of(one.value) if one.kind == "value" and one.value else Origin("other")


def _note_use(variable: Variable, node: Node) -> None:
    above = node.parent
    while above is not None and above.type == "expression_list" and above.named_child_count == 1:
        node, above = above, above.parent
    if above is None:
        return
    kind, operator = above.type, above.child_by_field_name("operator")
    if kind.startswith("return") or (kind == "block" and above.parent and not above.parent.parent):
        variable.uses.add("returned")
    elif re.fullmatch(rf"(\+\+{variable.name}|{variable.name}\+\+)", spelling(above)):
        variable.accumulates("+", "1")
    elif "assignment" in kind and above.child_by_field_name("left") == node:
        amount = above.child_by_field_name("right")
        if operator and amount and operator.type != "=":
            variable.accumulates(operator.type[0], spelling(amount))
        variable.uses.add("changed")
    elif above.text and re.search(rb"\[%s\]$" % variable.name.encode(), above.text[-80:]):
        variable.uses.add("indexed")


def _is_in_a_column(text: bytes, node: Node) -> bool:
    """Whether what follows it on its line is aligned with the lines around."""
    end = line_end(text, node.end_byte)
    if re.search(rb"\S(  |\t)", text[node.end_byte - 1 : end].rstrip()):
        return True
    beside = (line_above(text, node.start_byte), rest_of_line(text, end))
    has_comment = _TRAILING_COMMENT.match(text, node.start_byte, end)
    return bool(has_comment) and any(map(_TRAILING_COMMENT.match, beside))


def variables(text: bytes, scopes: Scopes, function: str, style: Style) -> list[Variable]:
    grammar, body = scopes.grammar, scopes.function.child_by_field_name("body")
    comments = "\n".join(map(spelling, scopes.comments))
    taken = frozenset(scopes.mentioned | grammar.reserved | style.reserved)
    camel = CAMEL_CASE in style.habits or (grammar.camel and SNAKE_CASE not in style.habits)
    found: list[Variable] = []
    for name in scopes.renamable():
        declared, nodes = scopes.declared[name], scopes.occurrences[name]
        if name in grammar.idioms or not (name.isascii() and name[0].islower()) or len(nodes) < 2:
            continue
        is_parameter = body is None or nodes[0].start_byte < body.start_byte
        if is_parameter and hidden(function) not in style.habits:
            continue
        if is_mentioned(name, comments, "") or any(_is_in_a_column(text, n) for n in nodes):
            continue
        variable = Local(
            Binding(name, Channel.TOKENS, 0, "", nodes[0]),
            [Occurrence(node.start_byte, node.end_byte) for node in nodes],
            taken,
            frozenset(scopes.declared.keys() - {name}),
            split(function),
            camel,
            list(dict.fromkeys(map(_origin, declared))),
            foreign=_FOREIGN | (_NOT_CHARACTERS if name in ("b", "c", "ch", "r") else set()),
            declarations=declared,
        )
        for one in declared:
            beside = one.name.parent.named_children if one.name.parent else []
            if one.name.parent and one.name.parent.type.endswith(("_list", "_pattern")):
                variable.partners |= {spelling(n) for n in beside if n.type == "identifier"}
        if any(one.kind == "error" for one in declared):
            variable.foreign |= {"err", "error"}
        variable.partners -= {name, *grammar.idioms}
        for node in nodes:
            _note_use(variable, node)
        found.append(variable)
    return found
