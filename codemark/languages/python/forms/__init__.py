"""How each of Python's form sites is flipped, and what that costs."""

from codemark.languages.edits import Felt, Flip
from codemark.languages.python.forms import assignments, choices, exits, expressions

NOT, LITTLE, MUCH = Felt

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
    "paired-assignment": Flip(assignments.paired_assignment, 2.0, (NOT, LITTLE)),
    "statement-order": Flip(assignments.statement_order, 1.0),
    "walrus": Flip(assignments.walrus, 4.0, (LITTLE, LITTLE)),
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
    "member-order": Flip(expressions.member_order, 1.0),
    "keyword-order": Flip(expressions.keyword_order, 1.0),
}
