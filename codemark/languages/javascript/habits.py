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
CONVERTS = "has objects that run code to become a number or a string"
READS_MESSAGES = "reads the engine's error messages"
ANY_PARAMETER = "parameters that outside callers see may be renamed"
INDENT = "indent:"
"""Followed by one level of indentation."""


def shunned(rule: str, variant: bool) -> str:
    """The project has a linter, and nowhere uses this variant: it may well be forbidden."""
    return f"shuns {rule} {int(variant)}"


def is_checked(function: JsFunction, style: Style) -> bool:
    """Whether a compiler checks its types."""
    return function.typed or TYPE_CHECKED in style.habits


def hidden(name: str) -> str:
    """The file's function or variable of this name never leaves its module."""
    return f"{name} stays inside"


def may_be_false(name: str) -> str:
    """Wherever the project declares this name, it is optional or of a plain type."""
    return f"{name} may be false"


def is_any(name: str) -> str:
    """Somewhere the project declares this name with the type `any`."""
    return f"{name} may be any"


def only_called(name: str) -> str:
    """A plain script's function. Other scripts may call it too, but only by position."""
    return f"{name} is only called"
