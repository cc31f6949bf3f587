"""Other names for variables, which a model proposes and then checks. No key is involved.

Small models say yes to almost any question, and the code gives a variable's meaning away under any
name. So the check that counts is a round trip without the code: from the new name alone, the model
must find its way back to the words of the old one.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from platformdirs import user_cache_path

from codemark.base.textfile import write_atomically
from codemark.models.choice import ModelChoice
from codemark.models.fitting import is_fitting, lost_words, may_change, occurrences, stems
from codemark.models.model import END, Model, Refused, Turn

_VERSION = 5
"""Of all that decides an answer here, so that the cache gives no older one."""
_PROPOSED = 0.05
"""How likely a name must be."""
_MOST_NAMES = 4
_LONGEST_NAME = 8
"""In tokens."""
_MOST_LINES, _LINES_BEFORE, _STRIDE = 24, 3, 12
_CONTROL = """\
def widest(paths):
    largest = 0
    for path in paths:
        try:
            largest = max(largest, load(path).width)
        except OSError as error:
            report(error)
    return largest"""


class Naming(NamedTuple):
    text: str
    fence: str
    """The language's name on a Markdown code fence."""
    names: tuple[str, ...]


def _excerpt(text: str, name: str) -> str:
    """Variables that are near each other share one, so that a server reads it once."""
    lines = text.strip("\n").splitlines()
    first = next((at for at, line in enumerate(lines) if occurrences(name).search(line)), 0)
    start = max(first - _LINES_BEFORE, 0) // _STRIDE * _STRIDE if len(lines) > _MOST_LINES else 0
    return "\n".join(lines[start : start + _MOST_LINES])


class _Reader:
    def __init__(self, model: Model, fence: str) -> None:
        self._model = model
        self._fence = fence

    def _chat(self, code: str, question: str, begun: str) -> list[Turn]:
        asked = f"```{self._fence}\n{code}\n```\n\n{question}" if code else question
        return [Turn("user", asked), Turn("assistant", begun)]

    def others(self, code: str, name: str) -> Iterator[str]:
        """Names for a variable, the likeliest first."""
        question = f"Give another name for the variable `{name}` that means the same."
        return self._names(code, question, f"The variable `{name}` could be renamed to `")

    def _names(self, code: str, question: str, begun: str) -> Iterator[str]:
        go_on = self._model.begin(self._chat(code, question, begun))
        options = go_on([], 1)[0].options
        for first in sorted(options, key=lambda token: -options[token])[:_MOST_NAMES]:
            if math.exp(options[first]) < _PROPOSED:
                return
            written, text = [first], first.text
            while "`" not in text and END not in written and len(written) < _LONGEST_NAME:
                written += [step.taken for step in go_on(written, 2)]
                text = "".join(token.text for token in written)
            if found := re.match(r"([a-z][A-Za-z_]*)`", text):
                yield found[1]

    def agrees(self, code: str, old: str, new: str) -> bool:
        question = f"Does the name `{new}` mean the same as `{old}` here? Answer Yes or No."
        options = self._model.begin(self._chat(code, question, ""))([], 1)[0].options
        return max(options, key=options.__getitem__).text.strip().lower() == "yes"

    def returns(self, old: str, new: str) -> bool:
        """Whether the words that the new name drops come back."""
        # Only the likeliest counts: among the others are the opposites that the model confuses.
        return not (lost := lost_words(old, new)) or lost <= stems(next(self.others("", new), ""))

    def opposes(self, old: str, new: str) -> bool:
        """Counterparts, such as `server` and `client`, lead back to each other as synonyms do."""
        question = f"Give the name that means the opposite of the name `{old}`."
        opposites = self._names("", question, f"The opposite of `{old}` is `")
        return any(stems(name) & (stems(new) - stems(old)) for name in opposites)

    def synonyms(self, text: str, old: str) -> list[str]:
        code = _excerpt(text, old)
        sound = [new for new in self.others(code, old) if is_fitting(text, old, new)]
        agreed = [new for new in sound if self.agrees(code, old, new)]
        return [new for new in agreed if self.returns(old, new) and not self.opposes(old, new)]

    def is_able(self) -> bool:
        """A model must tell an easy synonym from an opposite, and answer as it is asked."""
        return (
            self.agrees(_CONTROL, "error", "exception")
            and self.returns("error", "exception")
            and not self.returns("largest", "smallest")
        )


def _cached(model: Model, question: object, answer: Callable[[], Any] | None) -> Any:
    """None if there is no answer yet, and no way to get one."""
    name = hashlib.sha256(ascii((_VERSION, model.identity, question)).encode()).hexdigest()
    folder = user_cache_path("codemark", appauthor=False) / "names"
    with contextlib.suppress(OSError, ValueError):
        return json.loads((folder / name).read_bytes())
    try:
        found = answer() if answer else None
    except Refused:
        return None
    if found is not None:
        with contextlib.suppress(OSError):  # A home that cannot be written only costs time.
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_atomically(folder / name, json.dumps(found).encode())
    return found


def propose_names(
    choice: ModelChoice, namings: Sequence[Naming], on_done: Callable[[], None] = lambda: None
) -> list[dict[str, tuple[str, ...]]]:
    """For each unit, the names that mean the same as each of its variables', the likeliest first.

    Units are asked about in parallel, and in order while the time budget lasts.
    """
    found: list[dict[str, tuple[str, ...]]] = [dict.fromkeys(one.names, ()) for one in namings]
    model = choice.model if any(found) else None
    if model is None or not _cached(model, _CONTROL, _Reader(model, "python").is_able):
        return found

    def ask(number: int) -> None:
        text, fence, names = namings[number]
        for name in names:
            if may_change(text, name):
                answer = functools.partial(_Reader(model, fence).synonyms, text, name)
                in_time = None if choice.budget.is_spent else answer
                found[number][name] = tuple(_cached(model, (text, fence, name), in_time) or ())

    choice.budget.share(ask, range(len(namings)), model.slots, lambda _: on_done())
    return found
