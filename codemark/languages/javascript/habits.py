"""The facts about a file and its project that new text follows, as kept in `Style.habits`."""

NO_SEMICOLONS = "no semicolons"
NO_BRACES = "no braces around one statement"
BRACE_BELOW = "an opening brace has its own line"
ELSE_BELOW = "else starts a line"
TIGHT_IF = "no space after if"
ONLY_VAR = "no let or const"
SNAKE_CASE = "snake case"
REBOUND_GLOBALS = "the file declares its own Math"
TYPE_CHECKED = "JavaScript is type-checked"
INDENT = "indent:"
"""Followed by one level of indentation."""


def shunned(rule: str, variant: bool) -> str:
    """The project has a linter, and nowhere uses this variant: it may well be forbidden."""
    return f"shuns {rule} {int(variant)}"
