"""Keep a model to the kind of edit that an example shows.

Shown an edit, a small model is typically one token away from making the like: the first. So it
leaves the excerpt only in the way that the example does. From there it arranges pieces of the
excerpt, with the words that the example brings in and without those that it removes.
"""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise

from codemark.rewrite.seams import BREAK, permitted_pairs
from codemark.rewrite.wording import KEYWORDS, UNCOUNTED, Wording

_UPDATE = re.compile(r"(?:[-+*/%&|^]|//|\*\*|<<|>>)=")
_ODD_SPACE = re.compile(
    r"\A\s|(?<=\S)[ \t]{2}|[(\[] | [,)\]]|\n\s*\n|\n {1,3}\S"
    r"|return\(|(?<=\w)[-+*/]?=|(?<= )[-+*/]?=(?=[\w\[(])"
)

Turn = tuple[str, str, str]
"""Where two texts part: the kinds of the word before, and of each one's next."""


def _turn(old: list[str], new: list[str], operands: set[str]) -> Turn | None:
    def kind(word: str) -> str:
        return "<operand>" if word in operands else "<update>" if _UPDATE.fullmatch(word) else word

    for at, (was, now) in enumerate(zip([*old, ""], new, strict=False)):
        if was != now:
            before = kind(old[at - 1]) if at else "<start>"
            return before if was in operands else "", kind(was), kind(now)
    return None


def _is_open(tokens: list[str]) -> bool:
    return sum(map(tokens.count, "([")) > sum(map(tokens.count, ")]"))


class Example:
    """What one edit does to the words of a text."""

    def __init__(self, before: str, after: str, wording: Wording) -> None:
        operands, subject = wording.operands(before), wording.subject(before)
        self.chains = [wording.chain(text.strip() + "\n") for text in (before, after)]
        self.turn = _turn(wording.words(before), wording.words(after), operands)
        self.new_names = {
            name: wording.operation(name, after) for name in wording.operands(after) - operands
        }
        growth = wording.counts(after)
        growth.subtract(wording.counts(before))
        self.growth = {word: count for word, count in growth.items() if word not in operands}
        self.copied = operands | {
            word
            for word in wording.words(before)
            if re.match(r"\w", word) and word not in KEYWORDS and not growth[word]
        }
        self.subject_growth, self.keeps_subject = growth[subject], subject in wording.words(after)
        self.kind = self.turn, frozenset(item for item in self.growth.items() if item[1])
        self.keywords = KEYWORDS.intersection(wording.words(before))
        others = [growth[word] for word in operands - {subject}]
        self.repeats = max([0, *others])
        self.keeps_operands = operands <= set(wording.words(after))
        self.omissions = -sum(min(count, 0) for count in others)
        remaining = iter(wording.words(before))
        copied = (word for word in wording.words(after) if growth[word] <= 0 and word != ",")
        self.keeps_order = all(word in remaining for word in copied)
        lines, opener = before.strip().split("\n"), wording.subject(after)
        holders = [number for number, line in enumerate(lines) if opener in wording.words(line)]
        self.opening_line = holders[0] if len(holders) == 1 and len(lines) > 2 else None
        """The line that the first operand comes from, where branches could be mixed up."""
        self.extra_lines = after.strip().count("\n") - before.strip().count("\n")


class Imitation:
    """The rules for writing one excerpt after one example."""

    def __init__(self, text: str, example: Example, wording: Wording) -> None:
        self._example = example
        self._wording = wording
        self._old = wording.words(text)
        self._odd_spaces = set(_ODD_SPACE.findall(text))
        self._operands = wording.operands(text)
        before, after = example.chains
        self._pairs = permitted_pairs(before, after, wording.chain(text + "\n"), example.copied)
        self._is_wrapped = any(_is_open(wording.tokens(line)) for line in text.split("\n"))
        self._lines = text.count("\n") + 1 + example.extra_lines
        subject = wording.subject(text)
        self._needed = wording.counts(text)
        self._needed.update(example.growth)
        self._needed[subject] += example.subject_growth
        has_repeats = any(self._needed[word] > 1 for word in self._operands - {subject})
        self.is_possible = (
            min(self._needed.values()) >= 0
            and bool(self._needed[subject]) == example.keeps_subject
            and (has_repeats or not (example.omissions and example.keeps_operands))
            # A value that is given a name must not leave the `and` or the loop that guards it.
            and (not example.new_names or KEYWORDS.intersection(self._old) == example.keywords)
            and all(set(self._old) >= (made or set()) for made in example.new_names.values())
        )
        self.new_names = set(example.new_names)
        self.fidelity = 10.0 if example.keeps_order else 2.0
        spare = dict.fromkeys(self._operands - {subject}, example.repeats)
        self._stock = self._needed + Counter(spare)
        self.vocabulary = sorted({*self._stock, *"(),"})
        self._openers = set(self._stock)
        if example.opening_line is not None:
            line = "".join(text.split("\n")[example.opening_line :][:1])
            self._openers -= self._operands - (wording.operands(line) or self._operands)

    def departure_weight(self, before: str, after: str, piece: str) -> float:
        words, turn = self._wording.words(before + piece), self._example.turn
        if not words or not turn or not piece.strip() or not self.permits(before + piece, False):
            return 0.0
        if after.lstrip().startswith(piece.strip()):
            # The model's `[]` is one token, so to put something inside it first writes `[`.
            return float(after.lstrip().removeprefix(piece.strip())[:1] == turn[1] == "]")
        if re.search(r"\w\Z", before) and re.match(r"\w", piece):
            return 0.0
        # A model's token may also be no more than the beginning of a word.
        endings = [word for word in (*self._stock, *UNCOUNTED) if word.startswith(words[-1])]
        if not any(_turn(self._old, [*words[:-1], w], self._operands) == turn for w in endings):
            return 0.0
        return 1.0 if words[-1] in endings else 0.01

    def permits(self, text: str, ended: bool) -> bool:
        """Whether the text can still become an imitation or, once `ended`, is one."""
        if not self._odd_spaces.issuperset(_ODD_SPACE.findall(text)):
            return False
        tokens, opened = self._wording.tokens(text), []
        for token in tokens:
            if token in ("(", "["):
                opened.append(token)
            elif token in (")", "]") and not (opened and opened.pop() + token in ("()", "[]")):
                return False
        if self._wording.scanner.comments(text.encode()):
            return False
        if ended or self.is_complete(text):
            return not opened and self._is_sound(text.rstrip() + "\n") and self._is_whole(text)
        if not tokens or not text.endswith(last := tokens[-1]):
            return self._can_go_on(text)
        # The last word may be unfinished.
        endings = (word for word in (*self._stock, *UNCOUNTED) if word.startswith(last))
        return any(self._can_go_on(text.removesuffix(last) + word) for word in endings)

    def _can_go_on(self, text: str) -> bool:
        """Sampling never goes back, so a word that nothing may follow is refused at once."""
        if not self._is_sound(text):
            return False
        chain = self._wording.chain(text)
        left = {*(self._stock - self._wording.counts(text)), *UNCOUNTED}
        if not _is_open(chain):
            left = left - {")"} | {BREAK}
        elif self._is_wrapped:
            left.add(BREAK)
        return any((chain[-1], word) in self._pairs for word in left)

    def _is_sound(self, text: str) -> bool:
        wording = self._wording
        return (
            self._pairs.issuperset(pairwise(wording.chain(text)))
            and wording.counts(text) <= self._stock
            and wording.subject(text) in {"", *self._openers}
            and all(
                (wording.operation(name, text) or set()) <= (made or set())
                for name, made in self._example.new_names.items()
            )
        )

    def _is_whole(self, text: str) -> bool:
        # A small model's own names mislead. The example's is right for the same operation.
        names = self._example.new_names.items()
        return (
            text.strip().count("\n") + 1 == self._lines
            and (not self._example.keeps_operands or self._operands <= {*self._wording.words(text)})
            and (self._needed - self._wording.counts(text)).total() <= self._example.omissions
            and all(self._wording.operation(name, text) == made for name, made in names)
        )

    def is_complete(self, text: str) -> bool:
        return text.count("\n") >= self._lines
