"""C#."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import tree_sitter_c_sharp
from tree_sitter import Node

from codemark.languages.braced.grammar import Binder, Declared, Grammar, reach, words
from codemark.languages.braced.marking import Braced, parser_of
from codemark.languages.dialect import Dialect
from codemark.languages.edits import Style
from codemark.scheme.trees import ancestors, parts, spelling

_QUOTING = re.compile(
    r"nameof|.*(ThrowIf|Assert|Guard|Ensure|Should|Requires|Check\.).*", re.DOTALL
)
"""Calls that may be told the text of their arguments, by `CallerArgumentExpression`."""
_QUOTES = re.compile(rb"(\w+)\s*(?:<[^()]*>)?\s*\((?:[^(){};]|\([^()]*\))*CallerArgumentExpression")
_LEAKING = words("if_statement expression_statement local_declaration_statement")
_SCOPES = ("_statement", "_clause", "_arm", "lambda_expression", "switch_section", "_initializer")
_CALLS = words("invocation_expression object_creation_expression")


def _variable(declarator: Node) -> Iterator[Declared]:
    name, *rest = parts(declarator)
    if name.type == "identifier":
        end, value = GRAMMAR.holder_of(declarator).end_byte, rest[-1] if rest else None
        yield Declared(name, name.end_byte, end, "value", reach(declarator, "../type"), value)


def _inline(node: Node) -> Iterator[Declared]:
    """`out var name` and `is T name`. From some statements, these reach the rest of the block."""
    scope = next((above for above in ancestors(node) if above.type.endswith(_SCOPES)), None)
    if scope and scope.type in _LEAKING and scope.parent and scope.parent.type == "block":
        scope = scope.parent
    name = node.child_by_field_name("name")
    if scope and name and name.type == "identifier" and scope.type != "foreach_statement":
        yield Declared(name, name.end_byte, scope.end_byte, "other", reach(node, "type"))


def _seals(node: Node, style: Style) -> bool:
    """A lambda without a block may be an expression tree, which keeps its names and its form."""
    if node.type == "lambda_expression":
        return (body := node.child_by_field_name("body")) is None or body.type != "block"
    if node.type == "implicit_object_creation_expression":
        return any(fact.startswith("constructs ") for fact in style.habits)
    if node.type in _CALLS:
        callee = spelling(reach(node, "function") or reach(node, "type") or node)
        names = re.findall(r"\w+", callee)
        return bool(_QUOTING.fullmatch(callee)) or any(f"quotes {n}" in style.habits for n in names)
    return node.type in ("query_expression", "attribute_list")


def _role(word: Node, style: Style) -> str | None:
    above = word.parent
    holder = above.parent if above else None
    if above is None or holder is None:
        return None
    if above.type == "argument" and holder.type == "tuple_expression":
        is_labelled = above.child_by_field_name("name") not in (None, word)
        return "use" if is_labelled else "unknown"  # The element is named after the variable.
    if holder.type == "initializer_expression" and above.child_by_field_name("left") == word:
        return "unknown"
    return None


GRAMMAR = Grammar(
    binders={
        "variable_declarator": _variable,
        "parameter": Binder("name", "../../body", "parameter"),
        "foreach_statement": Binder("left", "body", "item", value="right"),
        "catch_declaration": Binder("name", kind="error"),
        "declaration_expression": _inline,
        "declaration_pattern": _inline,
    },
    wrappers=words("variable_declaration local_declaration_statement"),
    uses=words(
        """argument array_rank_specifier as_expression.left assignment_expression await_expression
        binary_expression cast_expression.value conditional_access_expression.condition
        conditional_expression do_statement.condition element_access_expression.expression
        for_statement.condition foreach_statement.right if_statement.condition
        initializer_expression interpolation invocation_expression.function is_expression.left
        is_pattern_expression.expression lock_statement member_access_expression.expression
        parenthesized_expression postfix_unary_expression prefix_unary_expression range_expression
        return_statement switch_expression switch_statement.value throw_statement
        variable_declarator. while_statement.condition yield_statement"""
    ),
    members=words("member_access_expression.name member_binding_expression.name argument.name"),
    reserved=words(
        """abstract args as async await base bool break byte case catch char checked class const
        continue decimal default delegate do double dynamic else enum event explicit extern false
        field finally fixed float for foreach from goto if implicit in int interface internal is
        lock long nameof namespace new not null object operator out override params private
        protected public readonly record ref return sbyte scoped sealed short sizeof stackalloc
        static string struct switch this throw true try typeof uint ulong unchecked unsafe ushort
        using value var virtual void volatile when while with yield"""
    ),
    idioms=frozenset(),
    camel=True,
    seals=_seals,
    # Any caller may name a parameter, and frameworks bind those of lambdas by name.
    pins=lambda node, style: (
        [spelling(name)] if node.type == "parameter" and (name := reach(node, "name")) else []
    ),
    role=_role,
    hides_parameters=lambda function: False,
    primitives=words("bool byte char double float int long sbyte short string uint ulong ushort"),
)


class CSharpMarking(Braced):
    grammar = GRAMMAR
    surveyed = ".cs"

    @functools.cached_property
    def dialect(self) -> Dialect:
        return Dialect(
            fence="csharp",
            parse=parser_of(tree_sitter_c_sharp.language()),
            functions=words(
                """method_declaration constructor_declaration operator_declaration
                accessor_declaration"""
            ),
            blocks=words("block"),
            hit='(global::System.IO.Directory.CreateDirectory("{path}") != null)',
            harmless=words("Math Abs Max Min Length Count Contains ToString"),
            statement="if ({hit}) {{}}",
        )

    def wrapping(self, function: Node) -> tuple[bytes, bytes]:
        if function.type == "accessor_declaration":
            return b"class A { int B {\n", b"\n} }"
        return b"class A {\n", b"\n}"

    def facts(self, sources: Mapping[Path, bytes]) -> frozenset[str]:
        """The methods and constructors that are told the text of an argument."""
        found = set()
        for source in sources.values():
            for name in _QUOTES.findall(source) if b"CallerArgumentExpression" in source else ():
                found.add(f"quotes {name.decode()}")
                if re.search(rb"\b(class|struct|record) %s\b" % name, source):
                    found.add(f"constructs {name.decode()}")
        return frozenset(found)
