"""What can be said against a rewrite, or for it, without running it."""

from __future__ import annotations

import difflib
import re
from collections import Counter

from tree_sitter import Node

from codemark.languages.dialect import Dialect
from codemark.rewrite.drafts import Unusable
from codemark.rewrite.litter import refuse_litter
from codemark.scheme.scanner import Scanner
from codemark.scheme.trees import descendants, spelling

_LEAST_LIKENESS = 0.4
_KEEPS_ITS_KIND = (
    b"yield",
    b"await",
    b"global",
    b"nonlocal",
    b"import",
    b"static",
    b"goto",
    b"asm",
)
_DECLARING_FIELDS = ("left", "name", "declarator", "parameter", "alias", "pattern")
_DECLARES = re.compile(
    r"declarat|parameter|pattern|^assignment$|^for_(statement|in_clause)$|named_expression|enhanced_for"
)
_STORES = re.compile(r"[\w, ]+=(?!=)|\bfor [\w, ()]+ (?:in|of|:) ")
_LITERALS = ("string", "string_literal", "template_string")


def shape(root: Node) -> list[str]:
    """The syntax tree with names masked, and without layout, parentheses or comments."""
    found, pending = [], [root]
    while pending:
        node = pending.pop()
        if node.is_extra or node.type in ("(", ")", ",", ";"):
            continue
        if node.type in _LITERALS:
            found.append(spelling(node).replace("'", '"'))
        elif not node.child_count:
            found.append("name" if node.type.endswith("identifier") else spelling(node))
        else:
            found += (
                []
                if node.type
                in (
                    "parenthesized_expression",
                    "tuple",
                    "expression_list",
                    "tuple_pattern",
                    "pattern_list",
                )
                else [node.type]
            )
            pending += reversed(node.children)
    return found


def _calls(words: list[bytes]) -> Counter[str]:
    """The words that are called, or reached through something else."""
    triples = zip([b"", *words], words, [*words[1:], b""], strict=False)
    return Counter(
        word.decode("utf-8", "replace")
        for before, word, after in triples
        if re.fullmatch(rb"[A-Za-z_$][\w$]*", word)
        and (after == b"(" or before in (b".", b"->", b"?."))
    )


def _variables(root: Node) -> tuple[Counter[str], set[str]]:
    """How often each bare name occurs, and which of them the text itself declares."""
    counts: Counter[str] = Counter()
    declared = set()
    for node in descendants(root):
        if node.type == "identifier" and (parent := node.parent) is not None:
            if parent.type == "function_definition":
                continue  # A local may have the name of its function.
            member = parent.child_by_field_name("attribute") or parent.child_by_field_name("field")
            if node == member or (parent.type == "keyword_argument" and node == parent.child(0)):
                continue
            counts[spelling(node)] += 1
            fields = [parent.child_by_field_name(field) for field in _DECLARING_FIELDS]
            if _DECLARES.search(parent.type) and (node in fields or not any(fields)):
                declared.add(spelling(node))
    return counts, declared


def _dropped_here(old_root: Node, new_root: Node) -> set[str]:
    """The names that the replaced lines only read, and that the lines in their place lack.

    `left = mid + 1` and `left += 1` both pass many a test of a binary search.
    """

    def changed(root: Node, other: Node) -> str:
        own, others = (Counter(map(str.strip, spelling(r).split("\n"))) for r in (root, other))
        return "\n".join(own - others)

    removed, added = changed(old_root, new_root), changed(new_root, old_root)
    stored = " ".join(match[0] for match in _STORES.finditer(removed))
    read, kept = (
        set(re.findall(r"(?<![\w.])\w+", text)) for text in (removed, f"{added} {stored}")
    )
    return read - kept


def likeness(before: bytes, after: bytes, scanner: Scanner) -> float:
    old, new = (scanner.scan(text).text for text in (before, after))
    return difflib.SequenceMatcher(None, old, new, False).ratio()


def vet(before: bytes, after: bytes, dialect: Dialect, scanner: Scanner) -> None:
    """Raise Unusable unless `after` is a real change that reaches nothing new."""
    old_root, new_root = dialect.parse(before), dialect.parse(after)
    if shape(old_root) == shape(new_root):
        raise Unusable("it changes nothing but names and layout")
    old, new = scanner.scan(before).text, scanner.scan(after).text
    for word in _KEEPS_ITS_KIND:
        if old.count(word) != new.count(word):
            raise Unusable(f"it adds or drops `{word.decode()}`")
    (old_names, old_declared), (new_names, declared) = _variables(old_root), _variables(new_root)
    for name in new_names.keys() - (old_names.keys() - old_declared) - declared - dialect.harmless:
        raise Unusable(f"it uses `{name}`, which is not defined in the function")
    for name in sorted(declared - old_declared):
        if new_names[name] == 1 and name != "_":
            raise Unusable(f"it never uses its new variable `{name}`")
        if name in old_names or name in dialect.harmless:
            raise Unusable(f"its new variable `{name}` hides another name")
    for name in sorted(declared & old_declared):
        if new_names[name] == 1 < old_names[name]:
            raise Unusable(f"it no longer uses `{name}`")

    for name in sorted(_dropped_here(old_root, new_root) & new_names.keys() - dialect.harmless):
        raise Unusable(f"its new lines do not use `{name}`, as those that they replace did")

    keywords = {token.type for root in (old_root, new_root) for token in _tokens(root)}
    old_calls, new_calls = _calls(old), _calls(new)
    for name in sorted((old_calls + new_calls).keys() - dialect.harmless - keywords):
        if new_calls[name] > old_calls[name]:
            raise Unusable(f"it makes a new use of `{name}`")
        if not new_calls[name]:
            raise Unusable(f"it drops the use of `{name}`")
    old_texts, new_texts = (
        {
            re.sub(r"^\w*(?=['\"])|\W", "", spelling(n))
            for n in descendants(root)
            if n.type in _LITERALS
        }
        - {""}
        for root in (old_root, new_root)
    )
    if old_texts != new_texts:
        raise Unusable("it changes a string")
    refuse_litter(before, after, dialect, scanner, declared - old_declared)
    if len(new) > 1.3 * len(old) + 12 or likeness(before, after, scanner) < _LEAST_LIKENESS:
        raise Unusable("it is too unlike the original")


def _tokens(root: Node) -> list[Node]:
    """Keywords and punctuation."""
    return [token for node in descendants(root) for token in node.children if not token.is_named]
