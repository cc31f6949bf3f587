"""Find the classes of a project that compare in an unusual way."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from tree_sitter import Node

from codemark.scheme.patterns import possessive
from codemark.scheme.python.syntax import parse_tree
from codemark.scheme.trees import child, descendants, parts

_USUAL = re.compile(
    rb"def __ne__\(self, other.*:\s+return not \(?self(?: == other|\.__eq__\(other\))\)?\n"
)
_CLASS = possessive(
    rb"(?m)^((?:[ \t]*+@.*+\n(?:[ \t]++\w++=.*+\n)*+(?:[ \t]*+\)\n)?)*+)"
    rb"([ \t]*+)class (\w++)(?:\[.*?\])?\(?([^:]*+):(.*+(?:\n(?:\2[ \t].*+|[ \t]*+$|#.*+))*+)"
)
_MEMBER_TEST = re.compile(
    rb"def (__eq__|__(?:instance|subclass)check__|__subclasshook__|startswith|endswith)\("
)
_CALLED_BY = {
    b"__eq__": b"in",
    **dict.fromkeys(
        (b"__instancecheck__", b"__subclasscheck__", b"__subclasshook__"), b"isinstance"
    ),
}
_WITHOUT_THEIR_OWN_NE = frozenset(
    b"""object ABC Generic Protocol Enum Flag Exception BaseException BaseModel Model Mapping
    MutableMapping Sequence MutableSequence Iterable Iterator Hashable Sized UserDict""".split()
)
_WRITES_EQ = re.compile(rb"dataclass|attrs?\b|define|frozen|mutable|(?i:eq(?:ual|\b|_)|compar)")
_PATCHED = re.compile(rb"""\.__eq__ *=(?!=)|['"]__(?:eq|ne)__['"]""")


def _classes(source: bytes) -> Iterator[tuple[bytes, ...]]:
    for found in _CLASS.findall(source):
        yield found
        if b"class " in found[-1]:
            yield from _classes(found[-1])


def _bases(written: bytes) -> set[bytes]:
    listed = re.sub(rb"\[.*\]|#.*", b"", written).rstrip().removesuffix(b")").split(b",")
    return {base.rpartition(b".")[2].strip() for base in listed if b"=" not in base} - {b""}


def _inherits_a_stale_ne(sources: Collection[bytes]) -> bool:
    """A subclass of `str` that gets a new __eq__ keeps the __ne__ of `str`.

    The __eq__ may come from a decorator or a mixin, and any unknown base may have a __ne__.
    """
    classes = [
        (name, _bases(bases), b"__ne__" in body, b"__eq__" in body or _WRITES_EQ.search(decorators))
        for source in sources
        for decorators, _, name, bases, body in _classes(source)
    ]
    own = {name for name, *_ in classes}
    foreign = {
        base
        for name, bases, *_ in classes
        for base in bases - _WITHOUT_THEIR_OWN_NE
        if (base not in own or base == name) and not base.endswith((b"Error", b"Warning"))
    }
    heirs = foreign
    equal = {name for name, _, has_ne, has_eq in classes if has_eq and not has_ne}
    open_to_both = [(name, bases) for name, bases, has_ne, _ in classes if not has_ne]
    while more := {name for name, bases in open_to_both if bases & heirs} - heirs:
        heirs = heirs | more
    while more := {name for name, bases in open_to_both if bases & equal} - equal:
        equal |= more
    return any(name in equal and bases & heirs for name, bases in open_to_both)


def has_odd_inequality(sources: Collection[bytes]) -> bool:
    for source in sources:
        if b"__ne__" in source:
            usual = _USUAL.findall(source)
            if len(usual) != len(re.findall(rb"def __ne__|__ne__ *=", source)):
                return True
            if b"NotImplemented\n" in source and any(b".__eq__" in text for text in usual):
                return True  # `not NotImplemented` is false, and so is `==` then.
        if _PATCHED.search(source):
            return True
    return _inherits_a_stale_ne(sources)


def _has_effects(method: Node) -> bool:
    """Whether any statement is a bare call, raises, or changes more than a local variable."""
    if re.search(
        rb"\b(?:raise|global|nonlocal|print)\b|\.(?:append|add|pop)\(", method.text or b""
    ):
        return True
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
