"""Go."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import tree_sitter_go
from tree_sitter import Node

from codemark.languages.braced.grammar import Binder, Declared, Grammar, reach, words
from codemark.languages.braced.marking import Braced, parser_of
from codemark.languages.dialect import Dialect
from codemark.languages.edits import Style
from codemark.scheme.trees import ancestors, parts, spelling

_TYPE = re.compile(rb"(?m)^(?:type |[ \t]+)(\w+)(?=\W)( +struct\b)?")


def _declares(node: Node) -> bool:
    return any(part.type == ":=" for part in node.children)


def _ranged(clause: Node) -> Iterator[Declared]:
    left, body = clause.child_by_field_name("left"), reach(clause, "../body")
    names = parts(left) if left and body and _declares(clause) else []
    for name, kind in zip(names, ("other", "item"), strict=False):
        assert body
        yield Declared(name, body.start_byte, body.end_byte, kind, None, reach(clause, "right"))


def _switched(switch: Node) -> Iterator[Declared]:
    alias, value = map(switch.child_by_field_name, ("alias", "value"))
    for name in parts(alias) if alias and value else ():
        assert value
        yield Declared(name, value.end_byte, switch.end_byte, "other")


def _role(word: Node, style: Style) -> str | None:
    """In `T{key: 1}`, the key is a field if T is a struct, and a variable if it is a map."""
    element = word.parent
    if element is None or element.type != "literal_element" or not (pair := element.parent):
        return None
    if pair.type != "keyed_element" or pair.named_children[0] != element:
        return "use"
    kind = reach(pair, "../../type")
    if kind is not None and kind.type == "map_type":
        return "use"
    is_struct = kind is not None and f"struct {spelling(kind)}" in style.habits
    is_generic = any(above.child_by_field_name("type_parameters") for above in ancestors(word))
    return "member" if is_struct and not is_generic else "unknown"


def _seals(node: Node, style: Style) -> bool:
    """A receiver has one name in all methods, and gofmt aligns a group of declarations."""
    above = node.parent if node.type == "parameter_list" else None
    is_outward = above is not None and node != above.child_by_field_name("parameters")
    return is_outward or node.type in ("var_spec_list", "type_declaration", "const_declaration")


def _hides_parameters(function: Node) -> bool:
    name = function.child_by_field_name("name")
    return name is not None and spelling(name)[0].islower()


GRAMMAR = Grammar(
    binders={
        "short_var_declaration": Binder("left", value="right"),
        "var_spec": Binder("name"),
        "parameter_declaration": Binder("name", "../../body", "parameter"),
        "variadic_parameter_declaration": Binder("name", "../../body", "parameter", type=".."),
        "range_clause": _ranged,
        "type_switch_statement": _switched,
    },
    patterns={"expression_list": ""},
    wrappers=words("var_declaration for_clause"),
    uses=words(
        """argument_list binary_expression call_expression.function dec_statement expression_list
        expression_switch_statement.value for_clause.condition for_statement if_statement.condition
        inc_statement index_expression parenthesized_expression range_clause.right
        selector_expression.operand send_statement slice_expression
        type_assertion_expression.operand type_conversion_expression.operand
        type_switch_statement.value unary_expression variadic_argument"""
    ),
    members=words(
        """selector_expression.field method_declaration.name labeled_statement.label break_statement
        continue_statement goto_statement"""
    ),
    reserved=words(
        """any append bool break byte cap case chan clear close comparable complex const continue
        copy default defer delete else error fallthrough false for func go goto if imag import int
        interface iota len make map max min new nil package panic print println range real recover
        return rune select string struct switch true type uint var"""
    ),
    idioms=words("err ok ctx wg mu"),
    camel=True,
    seals=_seals,
    role=_role,
    hides_parameters=_hides_parameters,
    has_prefix_increment=False,
)


def _with_probes(source: bytes) -> bytes:
    """An import must follow the package clause. No line moves."""
    return re.sub(rb"(?m)^package \w+", rb'\g<0>; import codemarkos "os"', source, count=1) + (
        b"\nvar _ = codemarkos.Create\n"
    )


class GoMarking(Braced):
    grammar = GRAMMAR
    surveyed = ".go"

    @functools.cached_property
    def dialect(self) -> Dialect:
        return Dialect(
            fence="go",
            parse=parser_of(tree_sitter_go.language()),
            functions=words("function_declaration method_declaration"),
            blocks=words("block expression_case type_case default_case communication_case"),
            hit='func() bool {{ codemarkos.Mkdir("{path}", 0700); return true }}()',
            harmless=words("append cap len make max min int string byte rune"),
            statement="_ = {hit};",
            test="(({code}) && {hit} || !{miss})",
            prepare=_with_probes,
        )

    def facts(self, sources: Mapping[Path, bytes]) -> frozenset[str]:
        """The names that are a struct's wherever the project declares them, with no dot import."""
        if any(
            re.search(rb'(?m)^(import |\t)\. "', s)
            for p, s in sources.items()
            if "_test" not in p.name
        ):
            return frozenset()
        structs, others = set[str](), set[str]()
        for source in sources.values():
            groups = re.findall(rb"(?ms)^\s*type \($.*?^\s*\)", source)
            lines = [*re.findall(rb"(?m)\btype \w.*", source), *groups]
            for name, kind in _TYPE.findall(b"\n".join(lines)):
                (structs if kind else others).add(name.decode())
        return frozenset(f"struct {name}" for name in structs - others)
