"""Rust."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import tree_sitter_rust
from tree_sitter import Node

from codemark.languages.braced.grammar import Binder, Declared, Grammar, reach, words
from codemark.languages.braced.marking import Braced, parser_of
from codemark.languages.dialect import Dialect
from codemark.languages.edits import Style
from codemark.scheme.trees import ancestors, spelling

_PLAIN_MACROS = words(
    """assert_eq assert_ne debug_assert_eq debug_assert_ne eprint eprintln format format_args panic
    print println unreachable vec write writeln"""
)
"""Their arguments are expressions, and their text is not kept, as that of `assert!` is."""
_PLAIN_ATTRIBUTE = re.compile(
    rb"#\[(inline|cold|allow|expect|warn|deny|must_use|track_caller|doc|cfg|test)\b"
)
_CONSTANT = re.compile(rb"\b(?:const|static(?: mut)?) ([a-z]\w*) *:|\bstruct ([a-z]\w*)")
_BEFORE_A_USE = words("( [ , ; & && * + - / % ! == != <= >= = .. ..= mut")
_AFTER_A_USE = words(") ] [ , ; . & && || * + - / % == != <= >= .. ..= as ?")


def _attributes(node: Node) -> Iterator[bytes]:
    before = node.prev_named_sibling
    while before is not None and (before.type == "attribute_item" or before.is_extra):
        if not before.is_extra:
            yield before.text or b""
        before = before.prev_named_sibling


def _seals(node: Node, style: Style) -> bool:
    """An item sees no local of the function, and `cfg` may take a declaration away."""
    if node.type == "macro_invocation":
        name = spelling(node.children[0])
        return name not in _PLAIN_MACROS or f"macro {name}" in style.habits
    if node.type == "let_declaration":
        return any(_attributes(node))
    return node.type.endswith("_item") or node.type in ("macro_definition", "use_declaration")


def _pins(node: Node, style: Style) -> list[str]:
    """A format string captures `{name}` and `{:name$}`. An unknown macro may read any word."""
    if node.type.endswith("string_literal") and node.parent and node.parent.type == "token_tree":
        call = next((above for above in ancestors(node) if above.type != "token_tree"), node)
        text = spelling(node)
        if call.type == "macro_invocation" and not _seals(call, style) and "\\" not in text:
            text = " ".join(re.findall(r"\{[^{}]*\}", text))
        return re.findall(r"[^\W\d]\w*", text) + re.findall(r"\\\w(\w+)", text)
    if node.type == "identifier" and (name := spelling(node)) in style.habits:
        return [name]  # As a pattern, it would mean the project's constant.
    return [spelling(node)[2:]] if node.type == "identifier" and b"#" in (node.text or b"") else []


def _role(word: Node, style: Style) -> str | None:
    """Among a macro's tokens, only the neighbours show what a word is."""
    if word.parent is None or word.parent.type != "token_tree":
        return None
    for tree in (above for above in ancestors(word) if above.type == "token_tree"):
        before = tree.prev_sibling
        is_nested = before and before.type == "!" and tree.parent and tree.parent.type == tree.type
        if is_nested or tree.children[0].type == "{":
            return "unknown"
    left, right = (spelling(n) if n else "" for n in (word.prev_sibling, word.next_sibling))
    if left == ".":
        return "member"
    right = "[" if right.startswith("[") else right
    return "use" if left in _BEFORE_A_USE and right in _AFTER_A_USE else "unknown"


def _tested(condition: Node) -> Iterator[Declared]:
    """`if let` and `while let`."""
    holder, pattern = GRAMMAR.holder_of(condition), condition.child_by_field_name("pattern")
    body = reach(holder, "consequence") or reach(holder, "body")
    for name in GRAMMAR.names_in(pattern) if pattern and body else ():
        assert body
        yield Declared(name, condition.end_byte, body.end_byte, "other")


def _matched(arm: Node) -> Iterator[Declared]:
    """A bare name is left out: it may be a constant that `use` has brought in."""
    pattern = arm.named_children[0] if arm.named_children else None
    if pattern and arm.parent and pattern.type not in ("identifier", "or_pattern"):
        for name in GRAMMAR.names_in(pattern):
            yield Declared(name, pattern.end_byte, arm.parent.end_byte, "other")


def _hides_parameters(function: Node) -> bool:
    """A trait's methods are documented, and an attribute's macro may read their names."""
    holders = [function, *(above for above in ancestors(function) if above.type.endswith("_item"))]
    is_of_a_trait = any(n.type == "trait_item" or n.child_by_field_name("trait") for n in holders)
    is_plain = all(_PLAIN_ATTRIBUTE.match(one) for n in holders for one in _attributes(n))
    is_public = any(
        part.text == b"pub" or b"extern" in (part.text or b"")[:20]
        for part in function.children[:2]
    )
    return is_plain and not (is_of_a_trait or is_public)


GRAMMAR = Grammar(
    binders={
        "let_declaration": Binder("pattern"),
        "parameter": Binder("pattern", "../../body", "parameter"),
        "closure_expression": Binder("parameters", "body", "other"),
        "for_expression": Binder("pattern", "body", "item"),
        "let_condition": _tested,
        "match_pattern": _matched,
    },
    patterns={
        **dict.fromkeys(words("closure_parameters mut_pattern ref_pattern slice_pattern"), ""),
        **dict.fromkeys(words("tuple_struct_pattern struct_pattern reference_pattern"), "type"),
        "tuple_pattern": "",
        "field_pattern": "name",
    },
    wrappers=words("let_chain"),
    uses=words(
        """arguments array_expression assignment_expression await_expression binary_expression block
        break_expression call_expression.function closure_expression.body compound_assignment_expr
        expression_statement field_expression.value field_initializer.value for_expression.value
        if_expression.condition index_expression let_chain let_condition.value let_declaration.value
        match_arm.value match_expression.value match_pattern.condition parenthesized_expression
        range_expression reference_expression return_expression try_expression tuple_expression
        type_cast_expression.value unary_expression while_expression.condition
        base_field_initializer"""
    ),
    members=words("field_expression.field"),
    reserved=words(
        """abstract as async await become bool box break char const continue crate do drop dyn else
        enum extern false final fn for gen if impl in let loop macro match mod move mut override
        priv pub ref return self static str struct super trait true try type typeof union unsafe
        unsized use virtual where while yield"""
    ),
    idioms=words("f cx other rhs"),
    camel=False,
    seals=_seals,
    pins=_pins,
    role=_role,
    hides_parameters=_hides_parameters,
    primitives=words("bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize"),
    has_prefix_increment=False,
)


class RustMarking(Braced):
    grammar = GRAMMAR
    surveyed = ".rs"

    @functools.cached_property
    def dialect(self) -> Dialect:
        return Dialect(
            fence="rust",
            parse=parser_of(tree_sitter_rust.language()),
            functions=words("function_item"),
            blocks=words("block"),
            hit='(::std::fs::create_dir("{path}").is_ok() | true)',
            harmless=words("Some None Ok Err abs is_empty iter len map max min sum"),
            statement="let _ = {hit};",
            test="(if {code} {{ {hit} }} else {{ !{miss} }})",
            operand="({{ let _ = {hit}; {code} }})",
            lazy={"match_arm": "value", "closure_expression": "body"},
        )

    def why_frozen(self, function: Node) -> str | None:
        holders = [function, *(n for n in ancestors(function) if n.type.endswith("_item"))]
        attributes = [one for holder in holders for one in _attributes(holder)]
        if any(b"rustfmt::skip" in one for one in attributes):
            return "an attribute switches the formatter off"
        if any(
            b'"' in one and not _PLAIN_ATTRIBUTE.match(one) and b"{" in one for one in attributes
        ):
            return "an attribute's macro may read its names"
        return super().why_frozen(function)

    def facts(self, sources: Mapping[Path, bytes]) -> frozenset[str]:
        """The project's own macros, and its constants that look like variables."""
        text = b"\n".join(sources.values())
        macros = {f"macro {name.decode()}" for name in re.findall(rb"macro_rules! *(\w+)", text)}
        return frozenset(macros | {b"".join(found).decode() for found in _CONSTANT.findall(text)})
