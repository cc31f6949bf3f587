"""Libraries that take a string, and look its words up among their caller's variables."""

from __future__ import annotations

import re
from collections.abc import Collection

from tree_sitter import Node

from codemark.scheme.python.lexer import SCANNER
from codemark.scheme.trees import bare, child, descendants, parts, spelling

_EVALUATORS = {
    "pandas|geopandas|modin|dask|cudf|xarray|tables": "query eval read_where",
    "duckdb": "sql query execute executemany from_query table view",
    "polars": "sql SQLContext",
    "pandasql": "sqldf PandaSQL",
    "numexpr": "evaluate re_evaluate",
    "numpy": "bmat",
    "patsy|formulaic|statsmodels|bambi|plotnine": "dmatrix dmatrices model_matrix from_formula ols"
    " wls gls glm rlm gee logit probit mnlogit poisson mixedlm quantreg aes",
}
_IMPORT = re.compile(
    rb"(?:import|from) (?:[\w., ]*, )?(%s)\b" % "|".join(_EVALUATORS).encode(),
)
_NO_TEXT = re.compile(r"[A-Z][a-z]\w*(?:\.\w+)*")
"""A class or one of its columns, as in `session.query(User.name)`."""


def evaluators(sources: Collection[bytes]) -> frozenset[str]:
    """What the project may call such a function by."""
    imported = {name.decode() for source in sources for name in _IMPORT.findall(source)}
    found = {
        name
        for libraries, names in _EVALUATORS.items()
        if imported.intersection(libraries.split("|"))
        for name in names.split()
    }
    if found:
        words = "|".join(sorted(found)).encode()
        alias = re.compile(rb"\b(?:%s) as (\w+)|(?m:^)(\w+) = [\w.]*\b(?:%s)\n" % (words, words))
        found |= {(a or b).decode() for source in sources for a, b in alias.findall(source)}
    return frozenset(found)


def names_after_at(sources: Collection[bytes]) -> set[str]:
    """pandas can be told to look for "@name" further up, wherever the string is written."""
    marked = (s for s in sources if re.search(rb"\.(?:query|eval)\(.*\blevel ?=", s))
    if next(marked, None) is None:
        return set()
    strings = (word for s in sources for word in SCANNER.scan(s).text if word[-1:] in b"'\"")
    return {name.decode() for text in strings for name in re.findall(rb"@(\w+)", text)}


def _is_spelled_out(value: Node) -> bool:
    value = bare(value.child_by_field_name("value") or value)
    if value.type not in ("string", "concatenated_string"):
        return _NO_TEXT.fullmatch(spelling(value)) is not None
    return all(part.type != "interpolation" for part in descendants(value))


def evaluated_words(definition: Node, names: frozenset[str]) -> set[str] | None:
    """The words that the function hands to these. None if that is known only at run time."""
    words: set[str] = set()
    for call in (node for node in descendants(definition) if node.type == "call"):
        callee = spelling(child(call, "function")).rpartition(".")[2]
        if callee in names:
            given = parts(child(call, "arguments"))
            if callee == "SQLContext" or (given and not _is_spelled_out(given[0])):
                return None
            strings = (n for n in descendants(call) if n.type == "string_content")
            words.update(word for text in strings for word in re.findall(r"\w+", spelling(text)))
    return words
