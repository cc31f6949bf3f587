"""What the macros of a C or C++ project can do to the function that uses them.

The findings are habits: a macro's name alone, which reserves it, and after the words below.
"""

from __future__ import annotations

import functools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from tree_sitter import Node

from codemark.languages.braced.grammar import ANY_NAME, words
from codemark.languages.edits import Style
from codemark.scheme.trees import spelling

_KNOWN, _QUOTES, _WILD, _BRINGS = "macro ", "quotes ", "wild ", "brings "
_DEFINE = re.compile(r"(?m)^[ \t]*#[ \t]*define[ \t]+(\w+)(?:\(([^)]*)\))?(.*)")
_NOISE = re.compile(r"""(?s)/\*.*?\*/|//[^\n]*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'""")
_FREE_WORD = re.compile(r"(?<![\w.])(?<!->)[A-Za-z_]\w*")
_LOOKS_LIKE_ONE = re.compile(r"[A-Z][A-Z\d_]+|(?:Py|[a-z]+)_[A-Z][A-Z\d_]+")
_QUOTING = re.compile(
    r"(?i).*(assert|offsetof|container_of|_entry$|for_?each).*|g_(return|warn)_.*"
)
_STANDARD = re.compile(r"U?INT(\d+|MAX)_C|S_IS[A-Z]+|FD_[A-Z]+|W[A-Z]+(ED|STATUS|SIG)|MIN|MAX")
_BLIND = words("asm __asm __asm__ _Pragma __pragma")


def _is_foreign(name: str, known: bool) -> bool:
    return not known and bool(_LOOKS_LIKE_ONE.fullmatch(name)) and not _STANDARD.fullmatch(name)


def _spread(names: set[str], mentions: dict[str, set[str]]) -> set[str]:
    """These macros, and all that use one of them."""
    while more := {name for name, used in mentions.items() if used & names} - names:
        names |= more
    return names


def facts(sources: Iterable[bytes]) -> frozenset[str]:
    mentions: dict[str, set[str]] = defaultdict(set)
    calls: dict[str, set[str]] = defaultdict(set)
    quoting, wild = set(), set()
    for source in sources:
        text = _NOISE.sub(" ", source.decode(errors="replace").replace("\\\n", ""))
        for name, listed, body in _DEFINE.findall(text):
            own = set(re.findall(r"\w+", listed))
            mentions[name] |= set(_FREE_WORD.findall(body)) - own
            calls[name] |= set(re.findall(r"(\w+) *\(", body)) - own
            if _QUOTING.fullmatch(body.strip()):  # Another name for such a macro.
                quoting.add(name)
            labels = re.findall(r"(?:\.|->|::|\b(?:struct|union|enum|goto)\b)\s*(\w+)", body)
            if "#" in body or own.intersection(labels) or own & set(re.findall(r"(\w+) *\(", body)):
                quoting.add(name)
            # Pasting makes up names, and a lone brace moves the ends of scopes.
            if re.search(r"##(?!\s*__VA_ARGS__)|\bextern\b", body) or body.count("{") != body.count(
                "}"
            ):
                wild.add(name)
    for name, called in calls.items():
        if any(_QUOTING.fullmatch(one) for one in called):
            quoting.add(name)
        if mentions[name] & _BLIND or any(_is_foreign(one, one in mentions) for one in called):
            wild.add(name)
    found = {_KNOWN + name for name in mentions} | set(mentions)
    found |= {_QUOTES + name for name in _spread(quoting, mentions)}
    found |= {_WILD + name for name in _spread(wild, mentions)}
    for name, used in mentions.items():
        reached, fresh = set(used), set(used)
        while fresh := {w for one in fresh for w in mentions.get(one, ())} - reached:
            reached |= fresh
        found.add(f"{_BRINGS}{name} {' '.join(sorted(w for w in reached if w[0].islower()))}")
    return frozenset(found)


@functools.lru_cache(1)
def _brings(habits: frozenset[str]) -> dict[str, list[str]]:
    lists = (fact.split() for fact in habits if fact.startswith(_BRINGS))
    return {name: used for _, name, *used in lists}


def _callee(node: Node) -> str:
    called = node.child_by_field_name("function") if node.type == "call_expression" else None
    return spelling(called) if called and called.type == "identifier" else ""


def keeps_its_arguments(node: Node, style: Style) -> bool:
    """Whether this is the call of a macro that may use them as text, or as names of members."""
    name = _callee(node)
    return bool(name) and (_QUOTES + name in style.habits or bool(_QUOTING.fullmatch(name)))


def is_macro_call(node: Node, style: Style) -> bool:
    name = _callee(node)
    return bool(name) and (_KNOWN + name in style.habits or bool(_LOOKS_LIKE_ONE.fullmatch(name)))


def pins(node: Node, style: Style) -> Iterator[str]:
    """The names that a macro here may use. One from outside the project may use any."""
    if node.type == "gnu_asm_expression":
        yield ANY_NAME
    if not node.type.endswith("identifier") or node.named_child_count:
        return
    name, above = spelling(node), node.parent
    known = _KNOWN + name in style.habits
    if known:
        yield from (name, *_brings(style.habits)[name])
    stands_alone = above is not None and above.type == "expression_statement"
    is_run = above is not None and (above.type == "macro_type_specifier" or _callee(above) == name)
    is_foreign = (stands_alone and not known) or (is_run and _is_foreign(name, known))
    if is_foreign or name in _BLIND or _WILD + name in style.habits:
        yield ANY_NAME
