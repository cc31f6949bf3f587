"""A GGUF file in our own `llama-server`: greedy decoding in each of its slots."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from codemark.auditing.answers import Answer
from codemark.auditing.openings import Opening
from codemark.auditing.reading import is_finished
from codemark.models.llama_cpp import LlamaCpp
from codemark.models.model import END, Refused, Token

_CHECK_EVERY = 16


class ServedModel:
    def __init__(self, name: str, model: LlamaCpp, max_tokens: int, batch_size: int) -> None:
        self.identity: dict[str, str | int | None] = {"model": name, "max_tokens": max_tokens}
        self.queries = 0
        self._model = model
        self._max_tokens = max_tokens
        self._slots = min(batch_size, model.slots)

    def _answer(self, opening: Opening, abandoned: threading.Event) -> Answer:
        written: list[Token] = []
        text = ""
        try:
            go_on = self._model.begin_text(opening.prompt)
            while (left := self._max_tokens - len(written)) > 0 and not abandoned.is_set():
                written += [step.taken for step in go_on(written, min(left, _CHECK_EVERY))]
                text = "".join(token.text for token in written)
                if END in written or is_finished(opening, text):
                    break
        except Refused:  # The context is full.
            return Answer(text or None)
        return Answer(text)

    def answers(self, openings: Sequence[Opening], budget: int) -> Iterator[tuple[Opening, Answer]]:
        abandoned, pool = threading.Event(), ThreadPoolExecutor(self._slots)
        try:
            asked = {pool.submit(self._answer, one, abandoned): one for one in openings[:budget]}
            for future in as_completed(asked):
                self.queries += 1
                yield asked[future], future.result()
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)
