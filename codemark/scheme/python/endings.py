"""Blocks that end in a choice between two exits."""

from __future__ import annotations

from tree_sitter import Node

from codemark.scheme.python.syntax import Branch, Spot, all_simple, returned

_WIDEST = 160
_LEAVES_FUNCTION = ("return_statement", "raise_statement")


def other_ending(spot: Spot) -> list[Node]:
    """What runs if this `if` does not leave the function, provided that is short and leaves too.

    It is the `else` block, or the statements that follow.
    """
    branch: Branch = spot.branch
    if branch.elifs or branch.body[-1].type not in _LEAVES_FUNCTION:
        return []
    following = len(spot.block) - spot.index - 1
    if following > (0 if branch.orelse else 3):
        return []
    rest = branch.orelse or spot.rest
    if not 0 < len(rest) <= 3 or rest[-1].type not in _LEAVES_FUNCTION or not all_simple(rest):
        return []
    return rest if spot.function.document.width(rest[0], rest[-1]) <= _WIDEST else []


def continues_a_dispatch(spot: Spot) -> bool:
    """Whether this is a later case of `if a: return x`, `if b: return y`, which should match."""
    before = spot.neighbour(-1)
    if before is None or before.type != "if_statement":
        return False
    return returned(Branch.of(before).body[-1]) is not None
