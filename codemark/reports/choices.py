"""What was chosen at each kind of choice, for a reader who does not know the rules."""

from __future__ import annotations

_RULES = {
    "the name of a local variable": "names",
    "how the model went on, where it could have gone several ways": "rewrite",
    "whether a blank line stands above this line": "blank-line",
    "whether a value gets a variable of its own": "new-variable message-variable",
    "which of two branches comes first": "branch-order conditional-order exit-order",
    "an “if” statement, or an expression that does the same": (
        "conditional-assignment conditional-return"
    ),
    "how a default value is set": "default-value or-default overridden-default",
    "how a negated condition is written": "de-morgan",
    "whether “else” follows a branch that has already left": (
        "else-after-exit elif-after-exit else-if-after-exit"
    ),
    "leaving early, or nesting the rest": "guard-clause",
    "one test for two conditions, or one each": "split-guard",
    "the order of two tests": "operand-order",
    "the order of two independent statements": "statement-order",
    "the order of arguments": "argument-order keyword-order extremum-order",
    "the order of the items in a list of cases": "member-order case-order",
    "which kind of brackets is used": "member-brackets join-argument",
    "which way a comparison is written": "length-bound comparison-order",
    "two assignments on one line, or on two": "paired-assignment",
    "whether code stands after a “try”, or in its “else”": "try-else",
    "assigning inside a condition, or before it": "walrus",
    "a short function as an expression, or as a block": "arrow-body",
    "the short or the long way to update a variable": "compound-assignment",
    "the order of two declarations or fields": "declaration-order field-order",
    "a variable declared with “var”, or with “:=”": "var-keyword",
    "the order of two factors": "factor-order",
    "“++” before a variable, or after it": "increment",
}
WORDS = {rule: words for words, rules in _RULES.items() for rule in rules.split()}


def in_words(rule: str) -> str:
    return WORDS.get(rule, f"a choice of the kind “{rule}”")
