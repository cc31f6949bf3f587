"""Show one function to a model, and turn the model's reply back into that unit's text."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Collection

from tree_sitter import Node

from codemark.languages.dialect import Dialect
from codemark.languages.edits import Edit, Unit, Unsafe, apply_edits
from codemark.languages.layout import indent_at, line_end
from codemark.languages.rewritable import function_name
from codemark.rewrite.fidelity import NEVER, Fidelity
from codemark.rewrite.reach import declared_in
from codemark.scheme.scanner import Scanner
from codemark.scheme.trees import descendants, line_start, parts, spelling, starts_line

_STEP = "    "
_LAST_STATEMENT = re.compile(r"\n    return\b.*[^\s,(\[{\\](?=[ \t]*\n(?:\s*\n| {0,4}[\w`]))")
"""A `return` of the function's own block, once the next line shows that it is over."""


class Unusable(Exception):
    """A reply cannot be used. The message is for the log, and for the model's next try."""


def functions_in(root: Node, dialect: Dialect) -> list[Node]:
    nodes = descendants(root, dialect.functions)
    return [n for n in nodes if n.type in dialect.functions and n.child_by_field_name("body")]


def _is_preamble(statement: Node) -> bool:
    """A docstring, a directive or an import: kept as it is, and never generated."""
    is_string = [part.type for part in parts(statement)] == ["string"]
    return statement.type.startswith("import") or (
        statement.type == "expression_statement" and is_string
    )


class Draft:
    """The model sees the function at the margin, indented by four, and without its docstring."""

    def __init__(self, unit: Unit, text: bytes, dialect: Dialect, scanner: Scanner) -> None:
        """Raises Unsafe if the function's layout cannot be restored around a new body."""
        self.text = text
        self.dialect = dialect
        self._unit = unit
        self._scanner = scanner
        function = next(iter(functions_in(dialect.parse(text), dialect)), None)
        body = function.child_by_field_name("body") if function else None
        if function is None or body is None or body.type not in dialect.blocks or not parts(body):
            raise Unsafe
        self.name = function_name(function)
        statements = parts(body)
        fixed = next((i for i, node in enumerate(statements) if not _is_preamble(node)), None)
        if fixed is None or not starts_line(text, statements[fixed]):
            raise Unsafe
        opening = body.start_byte if dialect.braces else _colon(function)
        self._start = line_end(text, statements[fixed - 1].end_byte if fixed else opening)
        self._end = line_start(text, body.end_byte - 1) if dialect.braces else len(text)
        self._margin = indent_at(text, function.start_byte).decode()
        self._step = indent_at(text, statements[fixed].start_byte).decode()[len(self._margin) :]
        self._lines = text[self._start : self._end].decode().splitlines(keepends=True)
        if not self._step or (dialect.braces and self._end < statements[-1].end_byte):
            raise Unsafe
        if re.search(r'"""|\'\'\'|`[^`\n]*\n|\\\n', "".join(self._lines)):
            raise Unsafe
        imports = [_STEP + spelling(n) for n in statements[:fixed] if n.type.startswith("import")]
        signature = text[function.start_byte : opening + 1].decode()
        self.head = "\n".join([signature, *imports])
        self.lead = text[: self._start].decode().rstrip()
        shown = "".join("\n" + self._shown(line) for line in self._lines if line.strip())
        self.body = shown + "\n}" * dialect.braces
        self.source = self.head + self.body
        self._variables = declared_in(body)

    def _shown(self, line: str) -> str:
        line, depth = line.rstrip().removeprefix(self._margin), 0
        while line.startswith(self._step):
            line, depth = line[len(self._step) :], depth + 1
        return _STEP * depth + line

    def _restored(self, line: str) -> str:
        depth = (len(line) - len(line.lstrip(" "))) // len(_STEP)
        return self._margin + self._step * depth + line[depth * len(_STEP) :] + "\n"

    def is_complete(self, reply: str) -> bool:
        """Whether the text has come back to the margin, or the code fence has closed."""
        if not self.dialect.braces and _LAST_STATEMENT.search(reply):
            return True
        return re.search(r"```|\n[ \t]+\S.*\n\s*?(?<=\n)[^\s)]", reply) is not None

    def costs(self, untested: Collection[int] = ()) -> Callable[[str, str], float]:
        """In nats, for going on from a text with a token. The unit's `untested` lines must stay.

        A new docstring or comment would be dropped, and a new way to fail would be refused.
        """
        openers = ('"""', *(("//", "/*", " throw") if self.dialect.braces else ("#", " raise")))
        vain = [opener for opener in openers if opener not in self.source]
        first = self.text.count(b"\n", 0, self._start)
        rows = [row for row, line in enumerate(self._lines, first) if line.strip()]
        held = {number for number, row in enumerate(rows) if row in untested}
        fidelity = Fidelity(self.body, self._variables, held)
        return lambda written, token: (
            NEVER if any(opener in token for opener in vain) else fidelity.cost(written, token)
        )

    def _body_lines(self, reply: str) -> list[str]:
        """The body of the function in the reply whose name is closest to the original's."""
        reply = reply.partition("```")[0]
        starts = [match.start() for match in re.finditer(r"(?m)^[^\s})]", reply)]
        pieces = [reply[a:b] for a, b in zip(starts, [*starts[1:], len(reply)], strict=False)]
        before = self._unit.before.rstrip(b" \t")
        found = []
        for piece in pieces:
            text = before + piece.encode() + self._unit.after
            if functions := functions_in(self.dialect.parse(text), self.dialect):
                found.append((function_name(functions[0]), piece))
        name, piece = max(
            found or [(self.name, pieces[0] if pieces else "")],
            key=lambda entry: difflib.SequenceMatcher(None, entry[0], self.name).ratio(),
        )
        if name != self.name and name:
            piece = re.sub(rf"(?<![\w.]){re.escape(name)}(?=\()", self.name, piece)
        body = piece[len(self.head) :] if piece.startswith(self.head) else piece.partition("\n")[2]
        if not self.dialect.braces and (last := _LAST_STATEMENT.search(body)):
            body = body[: last.end()]
        lines = [line.rstrip() for line in self._tidied(body).split("\n") if line.strip()]
        if self.dialect.braces and not (lines and lines.pop().startswith("}")):
            raise Unusable("it does not parse: the function is not closed")
        return lines

    def _tidied(self, body: str) -> str:
        """Without comments that the model made up."""
        known = self._scanner.comments(self.source.encode())
        split = self._scanner.split(body.encode())
        edits, offset = [], 0
        for gap, token in zip(split[1::3], split[2::3], strict=False):
            for line in re.finditer(rb"\S[^\n]*", gap):
                if line[0].strip() not in known:
                    edits.append(Edit(offset + line.start(), offset + line.end(), b""))
            offset += len(gap) + len(token)
        return apply_edits(body.encode(), edits).decode()

    def function_in(self, reply: str) -> str:
        """The reply's function alone, laid out as `source` is."""
        return "\n".join([self.head, *self._body_lines(reply), *"}" * self.dialect.braces])

    def unit_text(self, reply: str) -> bytes:
        """The unit with the reply's body. Lines that the model only copied keep their bytes."""
        new = self._body_lines(reply)
        kept = [index for index, line in enumerate(self._lines) if line.strip()]
        old = [self._shown(self._lines[index]) for index in kept]
        was, now = ([re.sub(r"(?<=\S)\s+", "", line) for line in side] for side in (old, new))
        lines = []
        for tag, a, b, c, d in difflib.SequenceMatcher(None, was, now, False).get_opcodes():
            if tag == "equal":
                lines += self._lines[kept[a - 1] + 1 if a else 0 : kept[b - 1] + 1]
            else:
                lines += (
                    self._lines[kept[a - 1] + 1 if a else 0 : kept[a]] if tag == "replace" else []
                )
                lines += map(self._restored, new[c:d])
        return self.text[: self._start] + "".join(lines).encode() + self.text[self._end :]


def _colon(function: Node) -> int:
    return next(part for part in function.children if part.type == ":").start_byte
