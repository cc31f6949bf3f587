"""Java."""

from __future__ import annotations

import functools
import re
from pathlib import Path

import tree_sitter_java
from tree_sitter import Node

from codemark.languages.braced.grammar import ANY_NAME, Binder, Grammar, words
from codemark.languages.braced.marking import Braced, parser_of
from codemark.languages.compilers import compiler_error
from codemark.languages.dialect import Dialect
from codemark.languages.edits import Style

_HARMLESS = """Math abs max min length size isEmpty charAt equals contains get String StringBuilder
append toString"""
_PARSE_ONLY = (
    "javac -encoding UTF-8 -proc:none -XDshould-stop.ifError=PARSE -XDshould-stop.ifNoError=PARSE"
)
# The compiler reads these as a line's end, a quote, a backslash or part of a comment's end.
_EARLY_ESCAPE = re.compile(rb"(?i)(?<!\\)\\u+00(?:0a|0d|22|27|5c|2a|2f)")


def _seals(node: Node, style: Style) -> bool:
    """A class may inherit a field of any name. A label may be an enum's constant."""
    return node.type.endswith(("class_body", "enum_body", "interface_body", "annotation")) or (
        node.type in ("switch_label", "record_declaration")
    )


def _pins(node: Node, style: Style) -> list[str]:
    """A serialised lambda is known by a hash of the names that it captures."""
    return [ANY_NAME] * (node.type == "type_identifier" and node.text == b"Serializable")


def _role(word: Node, style: Style) -> str | None:
    before = word.prev_sibling
    return "member" if before is not None and before.type == "::" else None


def _hides_parameters(method: Node) -> bool:
    """Frameworks bind by name the parameters of annotated methods."""
    body = method.child_by_field_name("body")
    head = b" ".join(part.text or b"" for part in method.children if part != body)
    return b"private" in head.split() and b"@" not in head


GRAMMAR = Grammar(
    binders={
        "local_variable_declaration.declarator>variable_declarator": Binder(
            "name", type="../type", at_once=True
        ),
        "formal_parameter": Binder("name", "../../body", "parameter"),
        "enhanced_for_statement": Binder("name", "body", "item"),
        "catch_formal_parameter": Binder("name", "../body", "error"),
        "resource": Binder("name", "../../body"),
        "lambda_expression": Binder("parameters", "body", "other"),
    },
    patterns={"inferred_parameters": ""},
    wrappers=words("local_variable_declaration"),
    uses=words(
        """argument_list array_access array_initializer assert_statement assignment_expression
        binary_expression cast_expression.value dimensions_expr enhanced_for_statement.value
        field_access.object for_statement.condition instanceof_expression.left
        lambda_expression.body method_invocation.object method_reference parenthesized_expression
        resource.value return_statement ternary_expression throw_statement unary_expression
        update_expression variable_declarator.value yield_statement"""
    ),
    members=words(
        """field_access.field method_invocation.name method_declaration.name labeled_statement
        break_statement continue_statement"""
    ),
    reserved=words(
        """abstract assert boolean break byte case catch char class const continue default do double
        else enum extends false final finally float for goto if implements import instanceof int
        interface long native new null package permits private protected public record return
        sealed short static strictfp super switch synchronized this throw throws transient true try
        var void volatile when while yield"""
    ),
    idioms=words("ignored ignore unused expected that"),
    camel=True,
    seals=_seals,
    pins=_pins,
    role=_role,
    hides_parameters=_hides_parameters,
)


class JavaMarking(Braced):
    grammar = GRAMMAR
    surveyed = ""
    wrapper = (b"class A {\n", b"\n}")

    @functools.cached_property
    def dialect(self) -> Dialect:
        return Dialect(
            fence="java",
            parse=parser_of(tree_sitter_java.language()),
            functions=frozenset({"method_declaration"}),
            blocks=frozenset({"block", "switch_block_statement_group"}),
            hit='(new java.io.File("{path}").mkdir() || true)',
            harmless=frozenset(_HARMLESS.split()),
            statement="if ({hit}) {{}}",
        )

    def why_frozen(self, function: Node) -> str | None:
        if _EARLY_ESCAPE.search(function.text or b""):
            return "a Unicode escape in it may hide code"
        return super().why_frozen(function)

    def compiler_error(self, source: bytes, path: Path) -> str | None:
        return compiler_error(_PARSE_ONLY.split(), source, path.stem + ".java")
