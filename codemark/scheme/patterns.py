"""Regular expressions with possessive groups, which early releases of Python 3.11 get wrong.

There, a repetition that fails halfway keeps what it had consumed. Debian 12 ships such a
release, and the scanner's tokens must be the same everywhere.
"""

from __future__ import annotations

import importlib
import re
from typing import Any

_IS_BROKEN = re.findall(rb"(?:a(?!b))*+.", b"ab") != [b"a", b"b"]


def _mend(item: Any, codes: Any) -> Any:
    """In a parsed pattern, spell each `(?:x)*+` as its equal, `(?>(?:x)*)`."""
    if hasattr(item, "data"):
        item.data = [_mend(part, codes) for part in item.data]
    elif isinstance(item, list | tuple):
        item = type(item)(_mend(part, codes) for part in item)
        if item and item[0] is codes.POSSESSIVE_REPEAT:
            body = item[1][2]
            return codes.ATOMIC_GROUP, type(body)(body.state, [(codes.MAX_REPEAT, item[1])])
    return item


def possessive(pattern: bytes, flags: int = 0, *, mend: bool = _IS_BROKEN) -> re.Pattern[bytes]:
    """`re.compile`, for a pattern that repeats a group possessively."""
    if not mend:
        return re.compile(pattern, flags)
    # These modules are private, but the releases that need them no longer change.
    parser, compiler = map(importlib.import_module, ("re._parser", "re._compiler"))
    compiled: re.Pattern[bytes] = compiler.compile(_mend(parser.parse(pattern, flags), parser))
    return compiled
