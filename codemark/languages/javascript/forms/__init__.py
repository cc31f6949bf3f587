"""How each of JavaScript's form sites is flipped, and what that costs."""

from codemark.languages.edits import Felt, Flip
from codemark.languages.javascript.forms import choices, exits, expressions, orders
from codemark.scheme.javascript.values import RELATIONAL
from codemark.scheme.sites import Site

NOT, LITTLE, MUCH = Felt


def _mirroring(site: Site) -> Felt:
    """`size > i` reads backwards, where `b === a` does not."""
    return MUCH if site.parts[0] in RELATIONAL else NOT


def _commuting(site: Site) -> Felt:
    """`depth * -1` hides the sign."""
    return MUCH if any(part.type == "unary_expression" for part in site.parts) else NOT


FLIPS = {
    "default-value": Flip(choices.default_value, 2.0, (LITTLE, LITTLE)),
    "conditional-assignment": Flip(choices.conditional_assignment, 3.0, (LITTLE, LITTLE)),
    "conditional-return": Flip(choices.conditional_return, 3.0, (LITTLE, LITTLE)),
    "statement-order": Flip(orders.statement_order, 1.0),
    "guard-clause": Flip(exits.guard_clause, 3.0, (MUCH, LITTLE)),
    "else-if-after-exit": Flip(exits.else_if_after_exit, 2.0, (NOT, LITTLE)),
    "else-after-exit": Flip(exits.else_after_exit, 2.0, (NOT, LITTLE)),
    "arrow-body": Flip(expressions.arrow_body, 3.0, (NOT, LITTLE)),
    "de-morgan": Flip(expressions.de_morgan, 2.0),
    "branch-order": Flip(exits.branch_order, 3.0, (LITTLE, MUCH)),
    "exit-order": Flip(choices.exit_order, 3.0, (MUCH, MUCH)),
    "conditional-order": Flip(choices.conditional_order, 2.0),
    "operand-order": Flip(orders.operand_order, 1.0),
    "comparison-order": Flip(orders.comparison_order, 2.0, _mirroring),
    "compound-assignment": Flip(expressions.compound_assignment, 3.0, (NOT, MUCH)),
    "factor-order": Flip(orders.factor_order, 1.0, _commuting),
    "extremum-order": Flip(orders.extremum_order, 1.0),
    "increment": Flip(expressions.increment, 2.0),
    "case-order": Flip(orders.case_order, 1.0),
}
