"""Read all channels of one text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from codemark.scheme import ngrams
from codemark.scheme.rules import Rule
from codemark.scheme.scanner import Scanner, Tokens
from codemark.scheme.sites import Reading
from codemark.scheme.table import ODDITY_PER_NAT, Carriers, Channel, Row
from codemark.scheme.vocabulary import ODDITY

_STRETCH = 25
"""Lines that are pooled as one unit where a language has no functions to go by."""


class Reader(Protocol):
    """How one language is read."""

    @property
    def name(self) -> str: ...

    @property
    def scanner(self) -> Scanner: ...

    @property
    def rules(self) -> Sequence[Rule]: ...

    def read(self, source: bytes) -> tuple[Tokens, list[Reading]]:
        """Tokens, form sites and bindings of any UTF-8 text, however broken."""


def _oddity(share: float) -> int:
    return round(ODDITY_PER_NAT * math.log(0.5 / share))


def read_carriers(source: bytes, reader: Reader) -> Carriers:
    """Every carrier in UTF-8 text, repeats included, in the order of their lines."""
    tokens, readings = reader.read(source)
    rows: list[Row] = []
    for unit, reading in enumerate(readings):
        for site in reading.sites:
            span, oddity = site.node.byte_range, _oddity(site.share)
            rows.append((site.context, Channel.FORMS, site.variant, *span, unit, oddity))
        for binding in reading.bindings:
            if (carrier := binding.carrier(binding.name)) is not None:
                start = binding.node.start_byte
                oddity = round(ODDITY_PER_NAT * ODDITY.get(binding.name, 0))
                rows.append((carrier[0], binding.channel, carrier[1], start, start, unit, oddity))
    placed = Carriers.from_rows(rows)

    kept = ngrams.stream(tokens.descriptions)
    digests = ngrams.ngram_digests(tokens.descriptions[kept])
    offsets = tokens.starts[kept[ngrams.LENGTH - 1 :]].astype(np.int32)
    zeros = np.zeros(len(digests), np.uint8)
    channels = zeros + np.uint8(Channel.TOKENS)
    grams = Carriers(digests, channels, zeros, offsets, offsets, offsets, zeros.view(np.int8))

    # Up to here, `line` and `end_line` hold byte offsets.
    both = Carriers.join([placed, grams])
    both = both.take(np.argsort(both.line, kind="stable"))
    newlines = np.flatnonzero(np.frombuffer(source, np.uint8) == 10)
    lines = (np.searchsorted(newlines, both.line) + 1).astype(np.int32)
    end_lines = (np.searchsorted(newlines, both.end_line) + 1).astype(np.int32)
    if readings:
        edges = sorted(edge for reading in readings for edge in (reading.start, reading.end))
        units = np.searchsorted(edges, both.line, "right").astype(np.int32)
    else:
        units = lines // _STRETCH
    return replace(both, line=lines, end_line=end_lines, unit=units)
