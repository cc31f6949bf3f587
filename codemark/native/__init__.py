"""A compiled twin of scheme 1's Python reader. What it cannot read alike, it leaves to that."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from codemark.scheme.reader import Reader
    from codemark.scheme.scanner import Tokens
    from codemark.scheme.sites import Reading


@functools.cache
def python_reader() -> Callable[[bytes], tuple[Tokens, list[Reading]] | None] | None:
    """None where codemark was installed without a C compiler."""
    try:
        from codemark.native.python import read
    except (ImportError, ValueError):
        return None
    return read


def read(reader: Reader, source: bytes) -> tuple[Tokens, list[Reading]]:
    """What `reader.read` gives, but that sites may lack their function and parts, and nodes all but
    their offsets.
    """
    compiled = python_reader() if reader.name == "python" else None
    return (compiled(source) if compiled else None) or reader.read(source)
