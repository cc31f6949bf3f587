"""JavaScript's form rules. Those that reshape statements come first, and are settled first."""

from codemark.scheme.javascript.forms import choices, exits, expressions, orders
from codemark.scheme.javascript.syntax import DECLARATIONS
from codemark.scheme.rules import Rule

RULES = (
    Rule(
        "default-value",
        choices.default_value,
        statements=("if_statement", "expression_statement"),
        usual=0.78,
    ),
    Rule(
        "conditional-assignment",
        choices.conditional_assignment,
        statements=("if_statement", "expression_statement"),
        usual=0.65,
    ),
    Rule(
        "conditional-return",
        choices.conditional_return,
        statements=("if_statement", "return_statement"),
        usual=0.68,
    ),
    Rule("statement-order", orders.statement_order, statements=DECLARATIONS),
    Rule("guard-clause", exits.guard_clause, statements=("if_statement",), usual=0.25),
    Rule("else-if-after-exit", exits.else_if_after_exit, statements=("if_statement",), usual=0.08),
    Rule("else-after-exit", exits.else_after_exit, statements=("if_statement",), usual=0.12),
    Rule("arrow-body", expressions.arrow_body, expressions=("arrow_function",), usual=0.21),
    Rule("de-morgan", expressions.de_morgan, expressions=("binary_expression",), usual=0.05),
    Rule("branch-order", exits.branch_order, statements=("if_statement",), usual=0.13),
    Rule("exit-order", choices.exit_order, statements=("if_statement",), usual=0.19),
    Rule(
        "conditional-order",
        choices.conditional_order,
        expressions=("ternary_expression",),
        usual=0.06,
    ),
    Rule("operand-order", orders.operand_order, expressions=("binary_expression",)),
    Rule("comparison-order", orders.comparison_order, expressions=("binary_expression",)),
    Rule(
        "compound-assignment",
        expressions.compound_assignment,
        expressions=("assignment_expression", "augmented_assignment_expression"),
        usual=0.05,
    ),
    Rule("factor-order", orders.factor_order, expressions=("binary_expression",)),
    Rule("extremum-order", orders.extremum_order, expressions=("call_expression",)),
    Rule("increment", expressions.increment, expressions=("update_expression",), usual=0.07),
    Rule("case-order", orders.case_order, expressions=("switch_case",)),
)
