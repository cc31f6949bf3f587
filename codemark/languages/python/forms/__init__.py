"""How each of Python's form sites is flipped, and what that costs."""

import builtins

from codemark.languages.edits import Felt, Flip
from codemark.languages.python.forms import assignments, choices, exits, expressions
from codemark.scheme.sites import Site
from codemark.scheme.trees import spelling

NOT, LITTLE, MUCH = Felt


def _reordering(site: Site) -> Felt:
    """`(list, tuple)`, `(0, 1)` and `("day", "days")` are in an order that readers know."""
    first, second = (spelling(member).strip("'\"") for member in site.parts[2][-2:])
    is_series = first.startswith(second) or second.startswith(first) or len(first + second) < 5
    is_customary = all(word.islower() and hasattr(builtins, word) for word in (first, second))
    return MUCH if is_series or is_customary else NOT


FLIPS = {
    "length-bound": Flip(expressions.length_bound, 2.0),
    "join-argument": Flip(expressions.join_argument, 2.0, (NOT, LITTLE)),
    "message-variable": Flip(assignments.message_variable, 4.0, (LITTLE, LITTLE)),
    "default-value": Flip(choices.default_value, 3.0, (LITTLE, MUCH)),
    "or-default": Flip(choices.or_default, 2.0, (LITTLE, LITTLE)),
    "overridden-default": Flip(choices.overridden_default, 3.0, (MUCH, LITTLE)),
    "conditional-assignment": Flip(choices.conditional_assignment, 3.0, (LITTLE, LITTLE)),
    "conditional-return": Flip(choices.conditional_return, 3.0, (LITTLE, LITTLE)),
    "split-guard": Flip(exits.split_guard, 3.0, (MUCH, LITTLE)),
    "paired-assignment": Flip(assignments.paired_assignment, 2.0, (NOT, MUCH)),
    "statement-order": Flip(assignments.statement_order, 1.0),
    "walrus": Flip(assignments.walrus, 4.0, (LITTLE, MUCH)),
    "guard-clause": Flip(exits.guard_clause, 4.0, (LITTLE, MUCH)),
    "try-else": Flip(exits.try_else, 2.0, (LITTLE, LITTLE)),
    "elif-after-exit": Flip(exits.elif_after_exit, 2.0, (NOT, LITTLE)),
    "else-after-exit": Flip(exits.else_after_exit, 2.0, (NOT, LITTLE)),
    "de-morgan": Flip(expressions.de_morgan, 2.0),
    "branch-order": Flip(exits.branch_order, 3.0, (LITTLE, MUCH)),
    "exit-order": Flip(exits.exit_order, 3.0, (MUCH, MUCH)),
    "conditional-order": Flip(choices.conditional_order, 2.0),
    "operand-order": Flip(expressions.operand_order, 1.0),
    "member-brackets": Flip(expressions.member_brackets, 2.0),
    "member-order": Flip(expressions.member_order, 1.0, _reordering),
    "keyword-order": Flip(expressions.keyword_order, 1.0),
}
