"""The frame that form rules of every language fit into."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from tree_sitter import Node

from codemark.scheme.sites import Function, Site

F = TypeVar("F", bound=Function)


class Form(NamedTuple):
    """What a rule finds. The context must be the same in both variants."""

    context: int
    variant: bool
    parts: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Rule:
    """A rule is shown each node of its `statements` or `expressions` types, or its `tokens`."""

    name: str
    find: Callable[..., Form | None]
    statements: tuple[str, ...] = ()
    tokens: tuple[bytes, ...] = ()
    expressions: tuple[str, ...] = ()
    usual: float = 0.5
    """About what share of its sites are in variant 1, in public code that nobody has marked."""

    @property
    def rarer(self) -> int:
        return int(self.usual <= 0.5)

    def site(self, form: Form, function: Function, node: Node) -> Site:
        share = self.usual if form.variant else 1 - self.usual
        return Site(self.name, form.context, int(form.variant), node, function, form.parts, share)


@dataclass(slots=True)
class Spot(Generic[F]):
    """A statement, with the block that it stands in."""

    function: F
    block: list[Node]
    index: int
    owner: str
    """What the block belongs to: "function", "loop" or "other"."""
    guarded: bool
    """Whether an exception raised here can be caught in this function."""
    node: Node
    branch: Any = None
    """The language's view of an `if` statement, worked out once for all rules."""

    def neighbour(self, step: int) -> Node | None:
        index = self.index + step
        return self.block[index] if 0 <= index < len(self.block) else None

    @property
    def rest(self) -> list[Node]:
        return self.block[self.index + 1 :]


def _by_kind(
    rules: Sequence[Rule], kinds: Callable[[Rule], Sequence[str]]
) -> dict[str, list[Rule]]:
    table = defaultdict(list)
    for rule in rules:
        for kind in kinds(rule):
            table[kind].append(rule)
    return dict(table)


def by_statement(rules: Sequence[Rule]) -> dict[str, list[Rule]]:
    return _by_kind(rules, lambda rule: rule.statements)


def by_expression(rules: Sequence[Rule]) -> dict[str, list[Rule]]:
    return _by_kind(rules, lambda rule: rule.expressions)
