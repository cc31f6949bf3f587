"""The facts about a file and its project that new text follows, as kept in `Style.habits`."""

from codemark.languages.edits import Style
from codemark.scheme.javascript.functions import JsFunction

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


def is_checked(function: JsFunction, style: Style) -> bool:
    """Whether a compiler checks its types."""
    return function.typed or TYPE_CHECKED in style.habits
