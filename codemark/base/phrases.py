"""Words for messages. Text from files and their names never acts on a terminal."""

from __future__ import annotations

import math
import re

_CONTROL = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def inert(text: object) -> str:
    """One line, with control characters spelled out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def p_value(log10_p: float) -> str:
    if log10_p > -2:
        return f"{10**log10_p:.2f}"
    exponent = math.floor(log10_p)
    # Rounded up: evidence is never overstated.
    mantissa = math.ceil(10 ** (log10_p - exponent) - 1e-9)
    return f"1e{exponent + 1}" if mantissa == 10 else f"{mantissa}e{exponent}"
