"""Python's compiled reader, in the terms of scheme 1's."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np
import tree_sitter_python

from codemark.native import _native
from codemark.scheme import vocabulary
from codemark.scheme.python.forms import RULES
from codemark.scheme.python.lexer import _COMMON, _KEYWORDS, _KINDS, SCANNER, is_constant
from codemark.scheme.scanner import Tokens, fold
from codemark.scheme.sites import Binding, Reading, Site
from codemark.scheme.table import Channel

GRAMMAR = _native.Grammar(tree_sitter_python.language())
_SHARES = {rule.name: (1 - rule.usual, rule.usual) for rule in RULES}
_CONVENTIONAL = frozenset({b"self", b"cls", b"args", b"kwargs"})
_SPECIAL = frozenset(map(fold, [*_KINDS, *_KEYWORDS, *_COMMON]))
_NO_FUNCTION: Any = None


class _Place(NamedTuple):
    """All that carriers and imprints ask of a node."""

    start_byte: int
    end_byte: int

    @property
    def byte_range(self) -> tuple[int, int]:
        return self


@functools.lru_cache(maxsize=1 << 16)
def _is_carrier(name: bytes) -> bool:
    return not is_constant(name) and vocabulary.choice(name.decode()) is not None


def _site(rule: str, context: int, variant: int, start: int, end: int) -> Site:
    node: Any = _Place(start, end)
    return Site(rule, context, variant, node, _NO_FUNCTION, (), _SHARES[rule][variant])


def _binding(found: _native.Name, channel: Channel) -> Binding:
    start, name, context, echo = found
    node: Any = _Place(start, start + len(name))
    return Binding(name.decode(), channel, context, fold(echo).decode(), node)


def _reading(unit: _native.Unit) -> Reading:
    start, end, sites, parameters, variables, excluded = unit
    excluded |= _CONVENTIONAL
    bindings = []
    for parameter in parameters:
        if parameter[1] not in excluded:
            excluded.add(parameter[1])
            bindings.append(_binding(parameter, Channel.PARAMETERS))
    for name, variable in variables.items():
        if name not in excluded and not name.startswith(b"__"):
            bindings.append(_binding(variable, Channel.NAMES))
    return Reading(start, end, [_site(*site) for site in sites], bindings)


def scan(source: bytes) -> tuple[Tokens, bytes]:
    """The tokens, and their places as the extension wants them back."""
    SCANNER.scan(b"")  # This is what bounds its memory of descriptions.
    text, distinct, rows = _native.python_tokens(source)
    starts, _, indexes = np.frombuffer(rows, np.uint32).reshape(-1, 3).T
    descriptions = np.frombuffer(_native.python_descriptions(distinct, _SPECIAL), np.uint64)
    left = np.flatnonzero(descriptions == 0).tolist()
    descriptions[left] = np.fromiter((SCANNER.describe(distinct[at]) for at in left), np.uint64)
    return Tokens(text, starts.astype(np.int64), descriptions[indexes]), rows


def read(source: bytes) -> tuple[Tokens, list[Reading]] | None:
    """None for text with a syntax error, and for the rare text that is odd in other ways."""
    tokens, rows = scan(source)
    units = GRAMMAR.python_units(source, rows, tokens.descriptions.tobytes(), _is_carrier)
    return None if units is None else (tokens, list(map(_reading, units)))
