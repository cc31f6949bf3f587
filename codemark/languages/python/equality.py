"""Find the classes of a project that compare in an unusual way."""

from __future__ import annotations

import re
from collections.abc import Collection

from tree_sitter import Node

from codemark.scheme.patterns import possessive
from codemark.scheme.python.syntax import parse_tree
from codemark.scheme.trees import child, descendants, parts

_USUAL = re.compile(
    rb"def __ne__\(self, other.*:\s+return not \(?self(?: == other|\.__eq__\(other\))\)?\n"
)
_CLASS = possessive(
    rb"(?m)^([ \t]*+)class (\w++)(?:\[.*?\])?\(([^:]*+):.*+((?:\n(?:\1[ \t].*+|[ \t]*+$|#.*+))*+)"
)
_MEMBER_TEST = re.compile(rb"def (__eq__|__instancecheck__|startswith|endswith)\(")
_CALLED_BY = {b"__eq__": b"in", b"__instancecheck__": b"isinstance"}
_WITH_THEIR_OWN_NE = frozenset(
    b"""str bytes bytearray int float complex tuple list dict set frozenset NamedTuple namedtuple
    OrderedDict defaultdict deque Counter Decimal date datetime time timedelta IntEnum IntFlag
    StrEnum ndarray array Dict List Set Tuple""".split()
)


def _inherits_a_stale_ne(sources: Collection[bytes]) -> bool:
    """A subclass of `str` that overrides only __eq__ keeps the __ne__ of `str`."""
    classes = [
        (name, set(re.findall(rb"\w+", bases)), b"__eq__" in body and b"__ne__" not in body)
        for source in sources
        for _, name, bases, body in _CLASS.findall(source)
    ]
    heirs = set(_WITH_THEIR_OWN_NE)
    while more := {name for name, bases, _ in classes if bases & heirs} - heirs:
        heirs |= more
    return any(overrides and bases & heirs for _, bases, overrides in classes)


def has_odd_inequality(sources: Collection[bytes]) -> bool:
    for source in sources:
        if b"__ne__" in source:
            if len(_USUAL.findall(source)) != len(re.findall(rb"def __ne__|__ne__ *=", source)):
                return True
    return any(b"__eq__" in source for source in sources) and _inherits_a_stale_ne(sources)


def _has_effects(method: Node) -> bool:
    """Whether any statement is a bare call, or changes more than a local variable."""
    steps = (parts(node)[0] for node in descendants(method) if node.type == "expression_statement")
    return any(
        step.type in ("call", "augmented_assignment")
        or (step.type == "assignment" and child(step, "left").type in ("attribute", "subscript"))
        for step in steps
    )


def tests_that_see_order(sources: Collection[bytes]) -> set[bytes]:
    """Of `in`, `isinstance`, `startswith` and `endswith`, those that may run such code."""
    found = set()
    for source in sources:
        root = None
        for match in _MEMBER_TEST.finditer(source):
            if match[1] not in _CALLED_BY:
                found.add(match[1])
                continue
            root = root or parse_tree(source).root_node
            if (method := root.descendant_for_byte_range(*match.span())) and _has_effects(method):
                found.add(_CALLED_BY[match[1]])
    return found
