"""Changes that can pass every test, but that no maintainer would merge."""

from __future__ import annotations

import itertools
import re
from collections import Counter

from tree_sitter import Node

from codemark.languages.dialect import Dialect
from codemark.rewrite.drafts import Unusable
from codemark.scheme.scanner import Scanner
from codemark.scheme.trees import ancestors, bare, descendants, spelling

_ACTS = re.compile("assignment|update|await|yield|string|invocation|unary")
_IDENTITIES = (("+", "0"), ("-", "0"), ("*", "1"), ("and", "True"), ("or", "False"))
_PUNCTUATION = frozenset(b"( ) , ; : { }".split())
_RETURNED_AT_ONCE = re.compile(rb"(\w+) *=(?!=).*\n\s*return[ (]+\1[ );]*$", re.MULTILINE)
_SWAPPABLE = (
    re.compile(rb"[-+*/%&|^<>]+=?|!?=+|is|in|and|or"),
    re.compile(rb"(?!(?:if|elif|else|for|while|not|return)$)[\w.]+"),
)
"""Operators, and operands."""
_COMPUTES = re.compile(
    rb"[-+*/%&|^<>]+=?|and|or|not|!|if|break|continue|abs|int|float|round|sorted"
)
_SPELT_OUT = frozenset(b"len True False true false".split())
"""`len(x) > 0`, `x[len(x) - 1]` and `if c: return True` can lose words and mean the same."""
_CONSTANT = re.compile(rb"[Tt]rue|[Ff]alse|None|null|-|\.?\d.*")
_HALF_A_POWER = re.compile(rb" (\w+) (?:\*\* \w+ \* \1|\* \1 \*\*) ")
_PLAIN_NUMBERS = frozenset(b"0 1 2".split())


def refuse_litter(
    before: bytes, after: bytes, dialect: Dialect, scanner: Scanner, new_names: set[str]
) -> None:
    """Raise Unusable if the change is noise, or is likelier a mistake than a refactoring."""
    old_root, new_root = dialect.parse(before), dialect.parse(after)
    lines = [line.strip() for line in after.split(b"\n") if len(line.strip()) > 3]
    if any(a == b and before.count(a) < after.count(a) for a, b in itertools.pairwise(lines)):
        raise Unusable("it repeats a line")
    if _idle_operations(new_root) > _idle_operations(old_root):
        raise Unusable("it adds an operation that does nothing")
    if _idle_statements(new_root, dialect) > _idle_statements(old_root, dialect):
        raise Unusable("it adds a statement that does nothing")
    if any(name.decode() in new_names for name in _RETURNED_AT_ONCE.findall(after)):
        raise Unusable("it names a value only to return it")
    if _crosses_values(before, after):
        raise Unusable("it gives two variables each other's values")
    old, new = ([w for w in scanner.scan(t).text if w not in _PUNCTUATION] for t in (before, after))
    _refuse_other_logic(old, new, {name.encode() for name in new_names}, dialect.braces)


def _refuse_other_logic(old: list[bytes], new: list[bytes], names: set[bytes], typed: bool) -> None:
    """Weak tests let mutants through, so what looks like one is not even tested."""
    added, removed = Counter(new) - Counter(old), Counter(old) - Counter(new)
    if any(re.match(rb"\.?\d", word) for word in added.keys() - set(old) - _PLAIN_NUMBERS):
        raise Unusable("it brings in a new number")
    if not added and not removed:
        raise Unusable("it only puts the same words in another order")
    if added and removed and all(map(_CONSTANT.fullmatch, added + removed)):
        raise Unusable("it only swaps a constant for another")
    was, now = (len(_HALF_A_POWER.findall(b" ".join([b"", *words, b""]))) for words in (old, new))
    if now > was:
        raise Unusable("it writes only part of a product as a power")
    if len(old) == len(new):
        swapped = [pair for pair in zip(old, new, strict=True) if pair[0] != pair[1]]
        is_square = swapped[:1] == [(b"*", b"**")]
        if len(swapped) <= 3 and not is_square and all(itertools.starmap(_is_swap, swapped)):
            raise Unusable("it only swaps an operator or an operand for another")
    # A new variable needs its `=`, and maybe a type.
    growth = sum(n for word, n in added.items() if word not in names) - len(names) * (1 + typed)
    growth -= 2 * min(added[b"["], removed[b"list"])  # Its parentheses were not counted either.
    if growth > removed.total() + bool(removed):
        raise Unusable("it adds more than it replaces")
    is_idiom = bool(removed.keys() & _SPELT_OUT)
    if not added and not is_idiom and any(map(_COMPUTES.fullmatch, removed)):
        raise Unusable("it only leaves out part of a computation")


def _crosses_values(before: bytes, after: bytes) -> bool:
    """`a = 0` and `b = 1` as `a, b = 1, 0`."""
    old, new = (re.sub(rb"[ \t;]", b"", text).split(b"\n") for text in (before, after))
    stores = itertools.pairwise(line.partition(b"=")[::2] for line in old)
    return any(x != y and b"%s,%s=%s,%s" % (a, b, y, x) in new for (a, x), (b, y) in stores)


def _is_swap(was: bytes, now: bytes) -> bool:
    return any(kind.fullmatch(was) and kind.fullmatch(now) for kind in _SWAPPABLE)


def _idle_operations(root: Node) -> int:
    """`x and x`, `x = x`, `x + 0`, `x * 1`: changes that pass every test, and are only litter."""
    count = 0
    for node in descendants(root):
        sides = [re.sub(r"[\s()]", "", spelling(part)) for part in node.children]
        if len(sides) == 3 and not node.children[1].is_named:
            left, operator, right = sides
            count += left == right and operator in ("and", "or", "&&", "||", "=", "==")
            count += (operator.rstrip("="), right) in _IDENTITIES or (operator, left) in _IDENTITIES
    return count


def _idle_statements(root: Node, dialect: Dialect) -> int:
    """Values that are thrown away, stored and never read, or only given a second name."""
    nodes = list(descendants(root))
    stores = [
        (node, target, node.child_by_field_name("right") or node.child_by_field_name("value"))
        for node in nodes
        if re.search("assignment|declarator", node.type) and "function" not in node.type
        if (target := node.named_child(0)) is not None and target.type == "identifier"
    ]
    count = 0
    for store, target, value in stores:
        own = [other for other, name, _ in stores if name.text == target.text]
        loops = [a for a in ancestors(store) if re.match("for|while|do|enhanced_for", a.type)]
        since = loops[-1].start_byte if loops else store.end_byte
        mentions = (n for n in nodes if n.text == target.text and n.start_byte >= since)
        reads = (n for n in mentions if not loops or not any(a in own for a in ancestors(n)))
        count += not any(n.type == "identifier" for n in reads)
        is_plain = any(part.type == "=" for part in store.children)
        count += is_plain and value is not None and bare(value).type == "identifier"
    for statement in (node for node in nodes if node.type == "expression_statement"):
        value = bare(statement.named_children[0])
        callee = value.child_by_field_name("function")
        count += spelling(callee) in dialect.harmless if callee else not _ACTS.search(value.type)
    return count
