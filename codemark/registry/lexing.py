"""What each token is to the registry: a variable, an anchor, a connective, or mere layout.

Registries depend on all that is decided here, so it changes only with their format.
"""

from __future__ import annotations

import functools
import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from codemark.scheme.scanner import Kind, Tokens, describe, fold, text_hash

LAYOUT, CONNECTIVE, VARIABLE, CALLEE, ANCHOR = range(5)

_READ_BY_THE_SCHEME = ("python", "javascript", "prose")
_KINDS = {
    **dict.fromkeys(b"if else elif elsif unless then end return continue".split(), Kind.SILENT),
    **dict.fromkeys(b"not and or ! && || ? : = => ] { } == != < > <= >=".split(), Kind.SILENT),
    **dict.fromkeys(b") , ; \\".split(), Kind.LAYOUT),
    **dict.fromkeys(b". -> ::".split(), Kind.DOT),
    b"(": Kind.OPEN,
}
_KEYWORDS = frozenset(
    b"""as async auto await bool boolean break byte case catch chan char class const def default
    defer delete do double enum false final finally float fn for foreach func function go goto impl
    in instanceof int interface is let local long loop map match mut new nil null nullptr out pub
    range ref select self short sizeof static string struct super switch this throw throws true try
    typeof unsigned using var void when while yield""".split()
)


def _hashes(*tokens: bytes) -> list[int]:
    return [text_hash(token) for token in tokens]


_EQUALITIES = _hashes(b"==", b"!=", b"===", b"!==")
_ORDERINGS = _hashes(b"<", b">", b"<=", b">=")
_OPENERS, _CLOSERS = _hashes(b"(", b"[", b"{"), _hashes(b")", b"]", b"}")
_COMMA, _PARENTHESIS, _BRACE, _EQUALS, _COLON = _hashes(b",", b"(", b"{", b"=", b":")


@functools.lru_cache(maxsize=1 << 16)
def _describe(token: bytes, described: int) -> int:
    """For a language whose tokens scheme 1 does not tell apart."""
    if (kind := _KINDS.get(token)) is not None:
        return describe(kind, text_hash(token))
    if re.match(rb"""["']|\.?\d""", token):
        return described
    if token in _KEYWORDS or not re.match(rb"[A-Za-z_\x80-\xff]", token):
        return describe(Kind.ANCHOR, text_hash(token), 1)
    kind = Kind.ANCHOR if token[:1].isupper() else Kind.WORD
    return describe(kind, text_hash(fold(token)), len(token))


def described(tokens: Tokens, language: str) -> NDArray[np.uint64]:
    if language in _READ_BY_THE_SCHEME:
        return tokens.descriptions
    words = map(_describe, tokens.text, tokens.descriptions.tolist())
    return np.fromiter(words, np.uint64, len(tokens.text))


def _around(values: NDArray[np.integer], edge: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    padded = np.concatenate([[edge], values.astype(np.int64), [edge]])
    return padded[:-2], padded[2:]


def depths(hashes: NDArray[np.uint64]) -> NDArray[np.int64]:
    """How many brackets are open after each token. Those closed but never opened do not count."""
    steps = np.isin(hashes, _OPENERS).astype(np.int64) - np.isin(hashes, _CLOSERS)
    depth = np.cumsum(steps)
    return np.asarray(depth - np.minimum(np.minimum.accumulate(depth), 0), np.int64)


def classify(
    descriptions: NDArray[np.uint64], language: str
) -> tuple[NDArray[np.uint8], NDArray[np.uint64]]:
    """Each token's role and hash. Comparisons that negation turns into each other share one."""
    kinds, hashes = descriptions.astype(np.uint8), descriptions >> np.uint64(24)
    (kind_before, kind_after), (before, after) = _around(kinds, Kind.LAYOUT), _around(hashes, 0)
    is_free = (kinds == Kind.WORD) & (kind_before != Kind.DOT)
    is_called = kind_after == Kind.OPEN
    if language == "javascript":  # Minifiers rename functions, but not the keys of objects.
        is_free &= ~((after == _COLON) & ((before == _COMMA) | (before == _BRACE)))
    else:
        is_free &= ~is_called
    if language == "python":
        listed = (before == _PARENTHESIS) | ((before == _COMMA) & (depths(hashes) > 0))
        is_free &= ~(listed & (after == _EQUALS))

    roles = np.full(len(kinds), ANCHOR, np.uint8)
    roles[(kinds == Kind.SILENT) | (kinds == Kind.DOT)] = CONNECTIVE
    roles[(kinds >= Kind.OPEN) | ((kinds == Kind.BRACKET) & (kind_before == Kind.IN))] = LAYOUT
    roles[is_free] = np.where(is_called[is_free], CALLEE, VARIABLE)
    for family in (_EQUALITIES, _ORDERINGS):
        roles[np.isin(hashes, family)] = ANCHOR
    return roles, hashes


def without_direction(hashes: NDArray[np.uint32]) -> NDArray[np.uint32]:
    for family in (_EQUALITIES, _ORDERINGS):
        short = np.array(family, np.uint64).astype(np.uint32)
        hashes = np.where(np.isin(hashes, short), short[0], hashes)
    return hashes


def is_brace(hashes: NDArray[np.uint32]) -> NDArray[np.bool_]:
    return np.isin(hashes, np.array(_hashes(b"{", b"}"), np.uint64).astype(np.uint32))


def name_hash(name: str) -> int:
    """What an imprint holds for this identifier, whatever its case and underscores."""
    return text_hash(fold(unicodedata.normalize("NFC", name).encode(errors="replace"))) & 0xFFFFFFFF


def strengths(descriptions: NDArray[np.uint64]) -> NDArray[np.uint8]:
    """Scheme 1's, but less for a number, which alone is as strong as it is wide."""
    strength, width = ((descriptions >> np.uint64(bits)).astype(np.uint8) for bits in (8, 16))
    return np.where(strength == width, (strength + 1) // 3, strength).astype(np.uint8)
