"""Refuse flips whose result ruff's default rules would flag."""

from __future__ import annotations

import re

from tree_sitter import Node

from codemark.languages.edits import Unsafe
from codemark.scheme.python.syntax import SCOPES, Spot
from codemark.scheme.trees import bare, descendants, parts

_TAKES_A_TUPLE = re.compile(rb"isinstance\([^,]+,|.+\.(?:starts|ends)with\(")


def refuse_lone_nested_if(statement: Node, replaced: int) -> None:
    """For a flip that turns so many statements into one `if`, which must not be alone in one."""
    block = statement.parent
    in_an_if = block and block.parent and block.parent.type in ("if_statement", "elif_clause")
    if block and in_an_if and len(parts(block)) == replaced:
        raise Unsafe


def refuse_mergeable(tests: list[Node]) -> None:
    """For a flip that joins tests with `or`: two that differ only in a class or affix are one."""
    first, second = (_TAKES_A_TUPLE.match(bare(test).text or b"") for test in tests)
    if first and second and first[0] == second[0]:
        raise Unsafe


def refuse_idle_ending(spot: Spot, block: list[Node]) -> None:
    """For a flip that takes a block out of its clause, where `pass` or `return` held a place."""
    last, function = block[-1], spot.function.node
    if last.type == "pass_statement":
        raise Unsafe
    if function and spot.owner == "function" and last.text in (b"return", b"return None"):
        if sum(node.type == "return_statement" for node in descendants(function, SCOPES)) == 1:
            raise Unsafe
