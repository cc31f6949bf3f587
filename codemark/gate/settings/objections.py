"""What a tool's rule has against the variants of codemark's rules."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

Variants = frozenset[tuple[str, int]]


@dataclass(frozen=True)
class Objection:
    """Each field lists variants as `rule:0`, or as `rule` for both."""

    always: str = ""
    sometimes: str = ""
    """Flagged only in some places, as near a limit. These are left to the tool, if it runs."""


def avoided_under(objections: Iterable[Objection], *, tool_runs: bool) -> Variants:
    spelled = " ".join(o.always if tool_runs else f"{o.always} {o.sometimes}" for o in objections)
    pairs = (word.partition(":") for word in spelled.split())
    return frozenset((rule, int(v)) for rule, _, variant in pairs for v in variant or "01")


MORE_BRANCHES = (
    "split-guard:0 conditional-assignment:0 conditional-return:0 default-value:0 or-default:0 "
    "overridden-default:0"
)
MORE_VARIABLES = "new-variable:1 message-variable:1"
MORE_STATEMENTS = f"{MORE_BRANCHES} {MORE_VARIABLES} paired-assignment:0 walrus:0 guard-clause"
INFERRED_TYPES = Objection(
    sometimes="default-value or-default overridden-default conditional-assignment new-variable:1"
)
"""A checker narrows a variable differently in a statement and in an expression."""
