"""`c ? a : b` ↔ `!c ? b : a`."""

from __future__ import annotations

from tree_sitter import Node

from codemark.carriers.sites import Edit, Style
from codemark.languages.javascript.choices import Choice
from codemark.languages.javascript.conditions import is_negative, negated_operand, negation
from codemark.languages.javascript.functions import JsFunction
from codemark.languages.javascript.syntax import bare, holder
from codemark.languages.javascript.writing import LOOSER_THAN_A_CONDITION, exchanged
from codemark.languages.rules import Form, Rule

_WIDEST = 160


def _guards_an_arm(function: JsFunction, choice: Choice) -> bool:
    """`user ? user.name : ""` is an idiom, and reads badly the other way round."""
    tested = bare(negated_operand(choice.condition) or choice.condition)
    words = function.document.words
    guard = words(*tested.byte_range)
    return any(words(*bare(arm).byte_range)[: len(guard)] == guard for arm in choice[1:])


def find(function: JsFunction, node: Node) -> Form | None:
    choice = Choice.of(node)
    if choice is None or (negative := is_negative(choice.condition)) is None:
        return None
    # A chain of conditions is read from top to bottom.
    if holder(node)[0].type == "ternary_expression":
        return None
    if any(bare(arm).type in LOOSER_THAN_A_CONDITION for arm in choice[1:]):
        return None
    if function.document.width(node) > _WIDEST or _guards_an_arm(function, choice):
        return None

    def flip(style: Style) -> list[Edit]:
        return [negation(choice.condition), *exchanged(function, choice.first, choice.second)]

    return Form(choice.context(function, "order"), negative, flip)


RULE = Rule("conditional-order", 2.0, find, expressions=("ternary_expression",), usual=0.06)
