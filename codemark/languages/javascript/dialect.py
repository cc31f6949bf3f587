"""JavaScript for rewrite mode."""

from __future__ import annotations

from codemark.languages.dialect import Dialect
from codemark.scheme.javascript.parsing import JAVASCRIPT, dialect_of, parse_tree
from codemark.scheme.javascript.syntax import FUNCTIONS

_HARMLESS = """Array Boolean Map Math Number Object Set String abs ceil floor max min pow round sqrt
at concat entries every filter find findIndex forEach from get has includes indexOf isArray join
keys map push reduce slice some values charAt endsWith split startsWith toLowerCase toUpperCase
trim"""
# `require` is missing in modules, and `import` is asynchronous.
_FS = "(process.getBuiltinModule ? process.getBuiltinModule('fs') : require('fs'))"


def dialect(suffix: str) -> Dialect:
    grammar = dialect_of(suffix)
    typed = grammar != JAVASCRIPT
    return Dialect(
        fence="typescript" if typed else "javascript",
        parse=lambda text: parse_tree(text, grammar),
        functions=FUNCTIONS,
        blocks=frozenset({"statement_block", "switch_case", "switch_default"}),
        hit="(globalThis.{name} || (globalThis.{name} = !" + _FS + ".writeFileSync({path!r}, '')))",
        harmless=frozenset(_HARMLESS.split()),
        statement="void {hit};",
        # Probes hide from the compiler what a condition has narrowed.
        prelude="// @ts-nocheck\n" if typed else "",
        lazy={"arrow_function": "body"},
    )
