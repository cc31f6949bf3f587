"""What the survey can find out about a project or a file, and flips look for in a `Style`."""

from __future__ import annotations

CAMEL_CASE = "camel case"
CUSTOM_INEQUALITY = "has a `!=` that is not the opposite of `==`"
EVALUATES = "evaluates strings: "
FINALISERS = "can tell when an object is freed"
OLD_PYTHON = "supports Python 3.7"
REBOUND_BUILTINS = "rebinds a builtin that rules rely on"
STOPS_UNSEEN = "can raise StopIteration where no call is written"


def sees_order(test: bytes) -> str:
    """The project's own code can tell the order of the members that this test is given."""
    return f"sees the order of members in {test.decode()}"


def gives_no_value(function: str) -> str:
    """Some function of this name is declared to return None, or not to return."""
    return f"{function} gives no value"


def may_be_no_class(name: str) -> str:
    return f"{name} may be no class"


def read_by_name(variable: str) -> str:
    """A string somewhere in the project can mean a variable of this name."""
    return f"{variable} is read by name"


def evaluates(function: str) -> str:
    """A function of this name may look a string's words up among its caller's variables."""
    return EVALUATES + function
