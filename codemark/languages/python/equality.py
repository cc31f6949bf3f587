"""Find the classes of a project whose `!=` is not the opposite of their `==`."""

from __future__ import annotations

import re
from collections.abc import Collection

from codemark.patterns import possessive

_USUAL = re.compile(
    rb"def __ne__\(self, other.*:\s+return not \(?self(?: == other|\.__eq__\(other\))\)?\n"
)
_CLASS = possessive(
    rb"(?m)^([ \t]*+)class (\w++)(?:\[.*?\])?\(([^:]*+):.*+((?:\n(?:\1[ \t].*+|[ \t]*+$|#.*+))*+)"
)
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
