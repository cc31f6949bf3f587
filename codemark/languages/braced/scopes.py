"""Which names in a function can be changed.

A name is changed everywhere in the function, and only to one that the function does not use. That
keeps every binding, shadowing and order of destruction, if each occurrence surely means a local.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from tree_sitter import Node

from codemark.languages.braced.grammar import ANY_NAME, Binder, Declared, Grammar, reach
from codemark.languages.edits import Style
from codemark.scheme.trees import parts, spelling

_WORD = re.compile(r"@?([^\W\d]\w*)")
_TEXT = ("string_content", "string_fragment", "string_literal_content", "character")


def _bound(node: Node, binder: Binder, grammar: Grammar) -> Iterator[Declared]:
    patterns = node.children_by_field_name(binder.names) if binder.names else [node]
    names = [name for pattern in patterns for name in grammar.names_in(pattern)]
    scope = reach(node, binder.within) if binder.within else grammar.holder_of(node)
    value = reach(node, binder.value)
    if value is not None and value.type == "expression_list":
        value = parts(value)[0]
    for index, name in enumerate(names if scope else ()):
        assert scope
        start = name.end_byte if binder.at_once else node.end_byte
        start = scope.start_byte if binder.within else start
        # Of several names, or one inside a pattern, the value is not the whole story.
        is_whole = name in patterns or (name.parent in patterns and len(names) == 1)
        is_whole &= name.parent is not None and "struct" not in name.parent.type
        kind = binder.kind if (is_whole and not index) or binder.kind == "parameter" else "other"
        own = reach(node, binder.type) if name in patterns else None
        yield Declared(name, start, scope.end_byte, kind, own, value)


class Scopes:
    def __init__(self, function: Node, grammar: Grammar, style: Style) -> None:
        self.function, self.grammar, self.style = function, grammar, style
        self.declared: dict[str, list[Declared]] = defaultdict(list)
        self.occurrences: dict[str, list[Node]] = defaultdict(list)
        self.pinned: set[str] = set()
        self.mentioned: set[str] = set()
        """Every word that a new name could capture or be captured by."""
        self.open: list[Node] = []
        """The nodes whose form may change, in order."""
        self.comments: list[Node] = []
        self._declaring: set[Node] = set()
        self._spliced = 0
        pending = [(function, "", False)]
        while pending:
            node, position, sealed = pending.pop()
            sealed = sealed or (node != function and grammar.seals(node, style))
            if self._visit(node, position, sealed):
                kind, children = node.type, node.children
                for index in reversed(range(len(children))):
                    if children[index].is_named:
                        name = node.field_name_for_child(index)
                        pending.append((children[index], f"{kind}.{name or ''}", sealed))
        self.mentioned |= self.pinned

    def _visit(self, node: Node, position: str, sealed: bool) -> bool:
        """Returns whether to look inside."""
        grammar, kind = self.grammar, node.type
        if kind.endswith("comment"):
            self.comments.append(node)
            return False
        self.pinned.update(grammar.pins(node, self.style))
        if grammar.splices(node, self.style):
            self._spliced = max(self._spliced, node.end_byte)
        if not sealed:
            self.open += [node] * (node.start_byte >= self._spliced)
            binder = grammar.binders.get(f"{position}>{kind}") or grammar.binders.get(kind)
            found = _bound(node, binder, grammar) if isinstance(binder, Binder) else None
            for one in found or (binder(node) if callable(binder) else ()):
                self.declared[spelling(one.name)].append(one)
                self._declaring.add(one.name)
        if node.named_child_count or kind.endswith(_TEXT):
            return True
        if word := _WORD.fullmatch(spelling(node)):
            self._note(node, word[1], position, sealed)
        return False

    def _note(self, node: Node, name: str, position: str, sealed: bool) -> None:
        grammar, places = self.grammar, (position, position.partition(".")[0])
        role = grammar.role(node, self.style)
        if role is None and not grammar.members.isdisjoint(places):
            role = "member"
        elif role is None and (node in self._declaring or not grammar.uses.isdisjoint(places)):
            role = "use"
        if role == "member" and not sealed:
            return
        self.mentioned.add(name)
        if role == "use" and not sealed and node.type == "identifier" and spelling(node) == name:
            self.occurrences[name].append(node)
        else:
            self.pinned.add(name)

    def is_local(self, node: Node) -> bool:
        own = self.declared.get(spelling(node), ()) if node.type == "identifier" else ()
        return any(one.name == node or one.start <= node.start_byte < one.end for one in own)

    @property
    def is_opaque(self) -> bool:
        return ANY_NAME in self.pinned

    def renamable(self) -> list[str]:
        return [
            name
            for name in ([] if self.is_opaque else self.declared)
            if name not in self.pinned and all(map(self.is_local, self.occurrences[name]))
        ]
