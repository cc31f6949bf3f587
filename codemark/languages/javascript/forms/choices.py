"""Flips of the JavaScript forms that concern a choice between two values."""

from __future__ import annotations

from tree_sitter import Node

from codemark.languages.edits import Edit, Style, Unsafe
from codemark.languages.javascript import habits
from codemark.languages.javascript.declared import refuse_bare_test, refuse_hidden_misfit
from codemark.languages.javascript.inference import (
    is_cast,
    may_smuggle_null,
    starts_an_evolving_array,
    takes_a_name,
)
from codemark.languages.javascript.writing import (
    Writer,
    exchanged,
    is_introduced,
    negation,
)
from codemark.scheme.javascript.choices import Choice
from codemark.scheme.javascript.functions import Branch, JsFunction, Spot, first_value
from codemark.scheme.javascript.scopes import Local
from codemark.scheme.javascript.syntax import function_name


def conditional_assignment(
    function: JsFunction,
    node: Node,
    style: Style,
    name: Node,
    local: Local,
    choice: Choice,
    spot: Spot,
) -> list[Edit]:
    writer = Writer(function, node, style)
    target = writer.text(name) + b" = "
    if habits.is_checked(function, style) and starts_an_evolving_array(local, *choice[1:]):
        raise Unsafe
    if spot.branch:
        return writer.replace(node, node, target + writer.choice(choice) + writer.end)
    declared = local.declaration.holder.child_by_field_name("type") or first_value(local)
    if is_cast(choice, node) or (function.typed and may_smuggle_null(choice, declared)):
        raise Unsafe
    refuse_hidden_misfit(
        function, choice, local.declaration.holder.child_by_field_name("type"), style
    )
    condition, first, second = map(writer.unwrapped, choice)
    text = writer.head(condition) + writer.block(target + first + writer.end)
    text += writer.otherwise(braced=True) + writer.block(target + second + writer.end)
    return writer.replace(node, node, text)


def _infers_past_recursion(function: JsFunction, choice: Choice) -> bool:
    """TypeScript infers a return type despite `return itself(x)`, but not if that is in a `?:`."""
    if function.node is None or function.return_type:
        return False
    name = function_name(function.node).encode()
    return any(n.text == name for arm in choice[1:] for n in function.scopes.names_in(arm))


def conditional_return(
    function: JsFunction, node: Node, style: Style, spot: Spot, choice: Choice, last: Node
) -> list[Edit]:
    writer = Writer(function, node, style)
    if spot.branch:
        if habits.is_checked(function, style) and _infers_past_recursion(function, choice):
            raise Unsafe
        return writer.replace(node, last, b"return " + writer.choice(choice) + writer.end)
    if is_cast(choice, node) or may_smuggle_null(choice, function.return_type):
        raise Unsafe
    if function.return_type:
        refuse_hidden_misfit(function, choice, function.return_type, style)
    elif habits.is_checked(function, style):
        if any(arm.type in ("true", "false") for arm in choice[1:]):
            raise Unsafe  # A type predicate is inferred only from a single `return`.
    condition, first, second = map(writer.unwrapped, choice)
    text = writer.head(condition) + writer.arm(b"return " + first + writer.end)
    return writer.replace(node, last, text + writer.newline + b"return " + second + writer.end)


def conditional_order(function: JsFunction, node: Node, style: Style, choice: Choice) -> list[Edit]:
    refuse_bare_test(function, choice.condition, [choice.second], style)
    return [negation(choice.condition), *exchanged(function, choice.first, choice.second)]


def exit_order(
    function: JsFunction, node: Node, style: Style, spot: Spot, branch: Branch, last: Node
) -> list[Edit]:
    if is_introduced(function, spot.node):
        raise Unsafe  # The comment is about the first exit.
    refuse_bare_test(function, branch.condition, [last], style)
    return [negation(branch.condition), *exchanged(function, branch.body[0], last)]


def default_value(
    function: JsFunction,
    node: Node,
    style: Style,
    local: Local,
    fallback: Node,
    name: Node,
    spot: Spot,
) -> list[Edit]:
    if habits.is_checked(function, style) and starts_an_evolving_array(local, fallback):
        raise Unsafe
    if takes_a_name(fallback):
        raise Unsafe
    writer = Writer(function, node, style)
    target, value = writer.text(name), writer.text(fallback) + writer.end
    if spot.branch:
        return writer.replace(node, node, b"%s = %s || %s" % (target, target, value))
    text = writer.head(b"!" + target) + writer.arm(target + b" = " + value)
    return writer.replace(node, node, text)
