"""Code of the project that runs where no call is written, and names that may be no class."""

from __future__ import annotations

import re
from collections.abc import Collection

from codemark.scheme.patterns import possessive

_FUNCTION = possessive(
    rb"(?m)^((?:[ \t]*+@.*+\n)*+)([ \t]*+)def (\w++)(.*+(?:\n(?:\2[ \t)].*+|[ \t]*+$|#.*+))*+)"
)
_STOPS = re.compile(
    rb"raise StopIteration|\.__next__\b|\bnext\((?!iter\()(?:[^(),]|\((?:[^()]|\([^()]*\))*\))*\)"
)
_CATCHES = re.compile(rb"\byield\b|except StopIteration")
_FINALISERS = re.compile(
    rb"__del__\b|(?:import|from) (?:[\w., ]*, )?(?:weakref|gc)\b|getrefcount"
    rb"|= [\w.]*Temporary(?:File|Directory)\("
)
_CLEANS_UP = re.compile(rb"finally:|GeneratorExit|(?m:^[ \t]+(?:async )?with )")
_IMPLICIT = re.compile(
    rb"__(?!(?:init|new|post_init|next|call|enter|exit)__)\w+__"
    rb"|format|hex|lower|[lr]?strip|replace|title|upper"
)
_ASSIGNED = re.compile(
    rb"(?m)^[ \t]*(?:for )?([\w., ()]+(?::[^=\n]*)?(?:= *[\w.]+ *)*)(?:=(?!=)| in )"
)
_UNTESTABLE = re.compile(
    rb"class (\w+)(?:\[.*\])?\([^:]*\b(?:Protocol|TypedDict)\b|def (_*[A-Z]\w*)"
)
_CAPITALISED = re.compile(rb"\b_*[A-Z]\w*")


def may_stop_unseen(source: bytes) -> bool:
    """Whether StopIteration can come out of a subscript, an attribute or an operator."""
    if not _STOPS.search(source):
        return False
    if any(map(_STOPS.search, re.findall(rb"(?:defaultdict|property)\(.*", source))):
        return True
    functions = [found for found in _FUNCTION.findall(source) if not _CATCHES.search(found[3])]
    leaking = {name for _, _, name, body in functions if _STOPS.search(body)}
    return any(
        _STOPS.search(body) or leaking.intersection(re.findall(rb"(\w+)\(", body))
        for decorators, _, name, body in functions
        if b"property" in decorators or _IMPLICIT.fullmatch(name)
    )


def has_finalisers(source: bytes) -> bool:
    """Whether it shows when an object is freed. A suspended generator runs its `finally` then."""
    if _FINALISERS.search(source):
        return True
    return b"yield" in source and any(
        _CLEANS_UP.search(body) and not re.search(rb"contextmanager|fixture", decorators)
        for decorators, _, _, body in _FUNCTION.findall(source)
        if b"yield" in body
    )


def doubtful_classes(sources: Collection[bytes]) -> set[str]:
    """Names that `isinstance` may refuse if it gets that far, such as a placeholder `None`."""
    found = {b"Any"}
    aliases = []
    for source in sources:
        for targets in _ASSIGNED.findall(source):
            names = re.sub(rb":[^=]*", b"", targets)
            found.update(_CAPITALISED.findall(names))
        found.update(first or second for first, second in _UNTESTABLE.findall(source))
        aliases += re.findall(rb"\b([A-Z]\w*) as (\w+)", source)
    found.update([alias for name, alias in aliases if name in found])
    return {name.decode() for name in found}
