"""Which languages to read a text as. Its name is only a hint; the key plays no part."""

from __future__ import annotations

import re
from itertools import islice

from codemark.languages import BY_SUFFIX, by_suffix
from codemark.scheme.reader import Reader
from codemark.scheme.tokenised import C_LIKE, HASH_COMMENTED

# What is common in one language and rare in the rest. Every repetition is bounded.
_SIGNS = {
    ".py": rb"""\n[ \t]{0,200}+(?:(?:async\ )?def\ \w{1,99}\((?:[^\n]{0,300}[:,])?
        |(?:if|elif|for|while|with|except|class)[ (][^\n]{1,300}(?<=[^\s:]):|(?:try|else):
        )[ \t]{0,9}(?:\#|\n)""",
    ".js": rb"""function[ *]{0,2}[\w$]{0,99}\ ?\([^\n(){]{0,200}\)\ ?[{:]
        |const\ (?:[\w$]{1,99}|[{\[][\w$, ]{1,99}[}\]])\ ?=|[=!]==[ \w"']|module\.exports
        |const\ [a-z][\w$]{0,99}:\ |export\ (?:default|function|async|const|class)\b
        |let\ [\w$]{1,99}=|for\ ?\((?:let|var|const)\ """,
    ".java": rb"""\n[ \t]{0,200}+(?:import\ [\w.*]{1,200};|@Override
        |(?:public|private|protected)\ [\w<>\[\], ]{3,120}\([^\n]{0,300}\{)""",
    ".c": rb"""\n(?:\#include\ ?[<"]
        |(?:static|void|int|char|struct|unsigned)\ [\w *]{1,99}\()""",
}
_PATTERNS = {suffix: re.compile(signs, re.VERBOSE) for suffix, signs in _SIGNS.items()}
_TYPED = re.compile(
    rb":(?<=[\w)?]:) (?:(?:string|number|boolean|void|any|unknown)(?:\[\])?(?:[,;)]| [{=|])"
    rb"|Promise<)|\n(?:export )?(?:interface \w|type \w{1,99}(?: =|<))"
    rb"|\): [A-Z][\w<>\[\]]{0,99} \{"
)
# A single function may show none of those. These are too common elsewhere to overrule a suffix.
_HINTS = {
    ".py": re.compile(rb"\n[ \t]{0,200}+(?:async )?def \w{1,99}[(\[][^\n]{0,300}(?:\): |\bself\b)"),
    ".js": re.compile(
        rb"""\n[ \t]{0,200}+(?:(?:let|var)\ [\w$]{1,99}(?:\ =\ [^\n]{0,300};\n|[;:,])
        |(?:export\ )?(?:async\ )?function[ *]{1,2}[\w$]{1,99}[<(]
        |(?:(?:async|static|[gs]et|public|private|protected)\ ){0,3}
            (?!(?:if|for|while|switch|catch|synchronized)\b)[a-z_$\#][\w$]{0,99}
            \([^\n()]{0,200}\)(?::\ [^\n{]{1,99})?\ ?\{\n)
        |=\ (?:async\ )?(?:\([^\n()]{0,200}\)|[\w$]{1,99})\ =>\ """,
        re.VERBOSE,
    ),
}
_JSX = re.compile(rb"</[\w.]{0,99}>|[ \"}]/>")
_LINES_PER_SIGN = 20
_UNTYPED = (".js", ".mjs", ".cjs", ".jsx")
_BYTES_PER_SIGN = 2000


def _signs(family: str, source: bytes, enough: int | None = None) -> int:
    return sum(1 for _ in islice(_PATTERNS[family].finditer(source), enough))


def by_content(source: bytes, suffix: str = "") -> Reader | None:
    """The language that the text looks like, if it looks more like that than like `suffix`."""
    source = b"\n" + source + b"\n"
    family = BY_SUFFIX[suffix].suffixes.split()[0] if suffix in BY_SUFFIX else suffix
    plenty = 1 + len(source) // _BYTES_PER_SIGN
    own = _signs(family, source, plenty) if family in _PATTERNS else 0
    if_no_rival = by_suffix(".ts") if suffix in _UNTYPED and _TYPED.search(source) else None
    if own == plenty:
        return if_no_rival
    # The C-like readers give much the same tokens, so one is no rival to another.
    is_c_like = (declared := by_suffix(suffix)) is not None and declared.scanner is C_LIKE.scanner
    rivals = (".py", ".js") if is_c_like else _PATTERNS
    count, best = max((_signs(other, source), other) for other in rivals if other != family)
    if count <= own:
        return if_no_rival
    return by_suffix(".ts" if best == ".js" and _TYPED.search(source) else best)


def of_snippet(source: bytes) -> list[Reader]:
    """The languages of a text that nothing names: the likeliest, and any that comes close."""
    source = b"\n" + source + b"\n"
    counts = {family: _signs(family, source) for family in _PATTERNS}
    for family, hint in _HINTS.items():
        counts[family] += len(hint.findall(source))
    best, *others = sorted(counts, key=lambda family: (counts[family], family), reverse=True)
    close = [other for other in others if other in _HINTS and 4 * counts[other] >= counts[best]]
    suffixes = [best, *close] if counts[best] else []
    if ".js" in suffixes and _TYPED.search(source):
        suffixes[suffixes.index(".js")] = ".tsx" if _JSX.search(source) else ".ts"
    return [language for suffix in suffixes if (language := by_suffix(suffix))]


def is_dense(source: bytes) -> bool:
    """Whether the text is code throughout, and not prose with an example."""
    signs = max(_signs(family, b"\n" + source) for family in _PATTERNS)
    return signs * _LINES_PER_SIGN >= source.count(b"\n")


def for_anything() -> list[Reader]:
    """For text that shows no sign of any language."""
    likely = [language for suffix in (".py", ".js") if (language := by_suffix(suffix))]
    return [*likely, C_LIKE, HASH_COMMENTED]
