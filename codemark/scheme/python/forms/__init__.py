"""Python's form rules. Those that reshape statements come first, and are settled first."""

from codemark.scheme.python.forms import assignments, choices, exits, expressions
from codemark.scheme.python.shapes import ASSIGNMENT, COMPUTATION, GUARD, IF_CHAIN, IF_ELSE, LONE_IF
from codemark.scheme.rules import Rule

RULES = (
    Rule("length-bound", expressions.length_bound, tokens=(b"len",), usual=0.28),
    Rule("join-argument", expressions.join_argument, tokens=(b"join",), usual=0.2),
    Rule(
        "message-variable",
        assignments.message_variable,
        statements=("raise_statement",),
        usual=0.08,
    ),
    Rule("default-value", choices.default_value, statements=(LONE_IF, ASSIGNMENT), usual=0.15),
    Rule("or-default", choices.or_default, statements=(LONE_IF, ASSIGNMENT), usual=0.6),
    Rule("overridden-default", choices.overridden_default, statements=(ASSIGNMENT,), usual=0.84),
    Rule(
        "conditional-assignment",
        choices.conditional_assignment,
        statements=(IF_ELSE, ASSIGNMENT),
        usual=0.73,
    ),
    Rule(
        "conditional-return",
        choices.conditional_return,
        statements=(GUARD, IF_ELSE, "return_statement"),
        usual=0.36,
    ),
    Rule("split-guard", exits.split_guard, statements=(GUARD,), usual=0.81),
    Rule("paired-assignment", assignments.paired_assignment, statements=(ASSIGNMENT,), usual=0.3),
    Rule("statement-order", assignments.statement_order, statements=(ASSIGNMENT, COMPUTATION)),
    Rule("walrus", assignments.walrus, statements=(GUARD, LONE_IF, IF_ELSE), usual=0.08),
    Rule("guard-clause", exits.guard_clause, statements=(GUARD, LONE_IF), usual=0.83),
    Rule("try-else", exits.try_else, statements=("try_statement",), usual=0.16),
    Rule("elif-after-exit", exits.elif_after_exit, statements=(GUARD, IF_CHAIN), usual=0.26),
    Rule("else-after-exit", exits.else_after_exit, statements=(GUARD, IF_ELSE), usual=0.23),
    Rule("de-morgan", expressions.de_morgan, tokens=(b"and", b"or"), usual=0.77),
    Rule("branch-order", exits.branch_order, statements=(IF_ELSE,), usual=0.14),
    Rule("exit-order", exits.exit_order, statements=(GUARD,), usual=0.37),
    Rule("conditional-order", choices.conditional_order, tokens=(b"else",), usual=0.18),
    Rule("operand-order", expressions.operand_order, tokens=(b"and", b"or"), usual=0.8),
    Rule("member-brackets", expressions.member_brackets, tokens=(b"in",), usual=0.25),
    Rule(
        "member-order",
        expressions.member_order,
        tokens=(b"in", b"isinstance", b"except", b"startswith", b"endswith"),
    ),
    Rule(
        "keyword-order",
        expressions.keyword_order,
        tokens=(b"sorted", b"min", b"max", b"open", b"print"),
        usual=0.8,
    ),
)
