"""Python for rewrite mode."""

from __future__ import annotations

from codemark.languages.dialect import Dialect
from codemark.scheme.python.syntax import parse_tree

_HARMLESS = """abs all any bool dict divmod enumerate filter float frozenset int isinstance len list
map max min pow range reversed round set sorted str sum tuple zip append extend add count index
get items keys values join split strip lower upper startswith endswith format copy"""
DIALECT = Dialect(
    fence="python",
    parse=lambda text: parse_tree(text).root_node,
    functions=frozenset({"function_definition"}),
    blocks=frozenset({"block"}),
    hit=(
        "({name!r} in __import__('sys').__dict__ or not __import__('sys').__dict__"
        ".setdefault({name!r}, __import__('io').open({path!r}, 'a').close()))"
    ),
    harmless=frozenset(_HARMLESS.split()),
    braces=False,
    test="({hit} if ({code}) else not {miss})",
    operand="({hit} and ({code}))",
    lazy=dict.fromkeys(
        ("lambda", "list_comprehension", "set_comprehension", "generator_expression"), "body"
    )
    | {"pair": "value"},
)
