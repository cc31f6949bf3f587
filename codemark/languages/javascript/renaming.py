"""The variables of a unit that can be renamed, with every place where each is written."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.base.identifiers import split
from codemark.languages.edits import DENSE, ONE_OF_MANY, Style
from codemark.languages.javascript import habits, jsdoc
from codemark.languages.javascript.hazards import is_quoted
from codemark.languages.javascript.inference import takes_a_name
from codemark.languages.javascript.usage import describe
from codemark.languages.javascript.visibility import Visibility
from codemark.languages.naming.variables import Occurrence, Variable, is_mentioned
from codemark.scheme.javascript.bindings import binding_of, written_value
from codemark.scheme.javascript.functions import JsFunction
from codemark.scheme.javascript.reader import functions_of
from codemark.scheme.javascript.scopes import Local, Scope
from codemark.scheme.javascript.syntax import JSX_TAGS, LOOPS, function_name, holder
from codemark.scheme.javascript.units import Parsed
from codemark.scheme.sites import Binding
from codemark.scheme.trees import child, spelling

_MARKED_UP = re.compile(r"(?:[`\[]|@\w+ +(?:\{.*\} *)?|typeof )([A-Za-z_$][\w$]*)")
_FOREIGN = frozenset(
    "exc errs msgs leftover starting ending retval fp exception waiting n dict".split()
)
_NAMED_IN_ERRORS = ("call_expression", "new_expression", "for_in_statement", "spread_element")
_JSX_FACTORIES = (b"h", b"m", b"jsx", b"dom", b"createElement")
# What a word of the present name must not turn into: `maxFrames` is a limit, not a record.
_NOT_FOR = {
    "last": "final",
    "length": "size",
    "len": "size",
    "count": "num number",
    "seen": "visited",
    "max": "largest highest",
    "min": "smallest lowest",
}


def _foreign_words(name: str, style: Style) -> frozenset[str]:
    words = {other for word in split(name) for other in _NOT_FOR.get(word, "").split()}
    if ONE_OF_MANY in style.habits:
        words.add("list")
    return _FOREIGN | words


def _contains(outer: Node, inner: Node) -> bool:
    return outer.start_byte <= inner.start_byte and inner.end_byte <= outer.end_byte


def _around(scope: Scope | None) -> set[bytes]:
    names: set[bytes] = set()
    while scope is not None:
        names.update(scope.variables)
        scope = scope.parent
    return names


def _names_a_function(local: Local) -> bool:
    """Once compiled, `const pick = (<T>(x: T) => x)<string>` gives the function its `.name`."""
    return any(takes_a_name(value) for w in local.writes if (value := written_value(w)))


def _may_be_in_a_message(node: Node) -> bool:
    """Whether the engine would name it: it is called through, iterated or taken apart."""
    parent, whole = holder(node)
    while parent.type in ("member_expression", "subscript_expression"):
        parent, whole = holder(parent)
    if parent.type == "variable_declarator":
        return child(parent, "name").type != "identifier" and child(parent, "name") != whole
    return parent.type in _NAMED_IN_ERRORS


def _must_stay(function: JsFunction, local: Local, style: Style, visibility: Visibility) -> bool:
    if local.name == b"undefined":
        return True  # The grammar takes its uses for the literal.
    if habits.READS_MESSAGES in style.habits and any(map(_may_be_in_a_message, local.occurrences)):
        return True
    if _names_a_function(local) or any(map(is_quoted, local.occurrences)):
        return True
    if local.name in _JSX_FACTORIES and any(k[:3] == "jsx" for _, k, _ in function.scopes.visited):
        return True
    if any(node.parent and node.parent.type in JSX_TAGS for node in local.occurrences):
        return True  # `<T />` is a component, and `<tag />` would be an element.
    if local.kind != "parameter":
        return False
    if habits.ANY_PARAMETER not in style.habits and not visibility.stays_inside(local.scope.node):
        return True
    name = function_name(local.scope.node)
    return style.kept_parameters is None or name in style.kept_parameters


def _is_mentioned_outside(function: JsFunction, local: Local, headers: list[Node]) -> bool:
    """Whether a comment beside its loop or function, which no rename updates, is about it."""
    home = local.scope.node
    beside = jsdoc.leading(home) if home.type in LOOPS else []
    if home.start_point.row == home.end_point.row:
        beside += [c for c in function.scopes.comments if c.start_point.row == home.end_point.row]
    prose = "\n".join(spelling(comment) for comment in beside if comment not in headers)
    if is_mentioned(local.name.decode(), "", prose):
        return True
    around = jsdoc.comments_around(home) if local.kind == "parameter" else []
    return any(jsdoc.mentions(comment, local.name) for comment in around if comment not in headers)


def _variable(
    function: JsFunction, local: Local, binding: Binding, style: Style
) -> Variable | None:
    scopes, home, name = function.scopes, local.scope.node, binding.name
    places = [Occurrence(*node.byte_range) for node in local.occurrences]
    comments = [spelling(c) for c in scopes.comments if _contains(home, c)]
    headers = jsdoc.comments_of(function.node) if function.node else []
    if local.kind == "parameter":
        places += [Occurrence(*span) for c in headers for span in jsdoc.mentions(c, local.name)]
    own = [local.name] if local.kind == "parameter" else []
    docs = "\n".join(jsdoc.masked(c, own).decode() for c in headers)
    prose = re.sub(r"(?m)^\s*(?:/?\*+|//+)|@\w+(?: +\{.*\})?", "", docs)
    prose = re.sub(r'"[^"\n]*"', "", prose)
    # JSDoc describes what a caller sees, so an ordinary word in it does not mean a local.
    if not own and name.isalpha() and name.islower() and all(map(jsdoc.is_doc, headers)):
        prose = " ".join(re.findall(r"`[^`\n]*`", prose))
    if is_mentioned(name, "\n".join(comments), prose) or _is_mentioned_outside(
        function, local, headers
    ):
        return None

    inside = {n.text or b"" for n in scopes.names_in(home)} | _around(local.scope)
    related = {
        other.name.decode()
        for other in scopes.locals
        if _contains(home, other.scope.node) or _contains(other.scope.node, home)
    }
    # `{ total: total }` would want to be shorthand, and a tag must not come to mean this one.
    keys = {
        spelling(child(p, "key")) for n in local.occurrences if (p := n.parent) and p.type == "pair"
    }
    taken = (
        {word.decode() for word in inside | scopes.doubtful} | keys | {*_MARKED_UP.findall(docs)}
    )
    variable = Variable(binding, places, style.reserved | taken, frozenset(related - {name}))
    variable.function = split(function_name(function.node)) if function.node else ()
    variable.camel = habits.SNAKE_CASE not in style.habits
    variable.foreign = _foreign_words(name, style)
    describe(variable, local)
    return variable


def _join_series(own: list[Variable], names: list[str]) -> list[Variable]:
    """Make `list1` stand for `list2` as well. `names` are all the parameters of one function."""
    by_name = {variable.name: variable for variable in own}
    for first in names:
        series = [name for name in names if re.fullmatch(rf"{re.escape(first[:-1])}[2-9]", name)]
        if not first.endswith("1") or not series:
            continue
        others = [by_name.pop(name) for name in series if name in by_name]
        if (head := by_name.pop(first, None)) and len(others) == len(series):
            head.series = {other.name[-1]: other.occurrences for other in others}
            used = head.taken.union(*(other.taken for other in others))
            head.taken = used | {name[:-1] + "1" for name in used if name[-1] in head.series}
            by_name[first] = head
    return list(by_name.values())


def variables(parsed: Parsed, style: Style) -> list[Variable]:
    found: list[Variable] = []
    kinds = (habits.hidden, habits.only_called) if DENSE in style.habits else (habits.hidden,)
    visibility = Visibility(
        parsed.document.root, lambda name: any(k(name.decode()) in style.habits for k in kinds)
    )
    for piece in () if parsed.document.root.has_error else parsed.pieces:
        functions = functions_of(parsed, piece)
        by_scope: dict[Scope, list[Variable]] = {}
        for local in () if piece.scopes.opaque else piece.scopes.locals:
            function = functions.get(local.scope.function)
            binding = binding_of(function, local) if function else None
            if function and binding and not _must_stay(function, local, style, visibility):
                if variable := _variable(function, local, binding, style):
                    by_scope.setdefault(local.scope, []).append(variable)
        for scope, own in by_scope.items():
            names = [v.name.decode() for v in scope.variables.values() if v.kind == "parameter"]
            found += _join_series(own, names)
    return found
