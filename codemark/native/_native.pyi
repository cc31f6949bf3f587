from collections.abc import Callable
from typing import TypeAlias

Form: TypeAlias = tuple[str, int, int, int, int]
"""The rule, the context, the variant, the start and the end."""
Name: TypeAlias = tuple[int, bytes, int, bytes]
"""The start, the name, the context and the word that the value suggests."""
Unit: TypeAlias = tuple[int, int, list[Form], list[Name], dict[bytes, Name], set[bytes]]
"""The start, the end, the sites, the parameters, the variables and the names to leave out."""

class Grammar:
    """Its methods return None where the text is left to scheme 1's own reader."""

    def __init__(self, language: object, /) -> None: ...
    def nodes(self, source: bytes, /) -> list[tuple[str, str, int, int, int, int, int]] | None:
        """Type, field, start, end, size of the subtree, whether named, and whether extra."""

    def python_units(
        self, source: bytes, rows: bytes, descriptions: bytes, is_wanted: Callable[[bytes], bool], /
    ) -> list[Unit] | None: ...

def python_tokens(source: bytes, /) -> tuple[list[bytes], list[bytes], bytes]:
    """The tokens; a list that has each at least once; and rows of start, end and index there."""

def python_descriptions(tokens: list[bytes], special: frozenset[bytes], /) -> bytearray:
    """64 bits for each. They are 0 but for plain strings, and words that fold to no special."""
