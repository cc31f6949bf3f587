"""A model behind an OpenAI-compatible API, asked within a budget of requests."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import urlsplit

from codemark.auditing.answers import Answer
from codemark.auditing.openings import Opening
from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.models.client import BAD_PROMPT, Client
from codemark.models.model import Refused
from codemark.models.transport import Reply, Transport

_ROUTES = {"chat": "/chat/completions", "completions": "/completions"}
_REFUSALS_IN_A_ROW = 3
_NO_SUCH_ROUTE = (400, 404, 405, 422, 501)
_TOO_LONG = re.compile("context|too (?:large|long)")
_REQUEST = (
    "Here is the beginning of a function from a {language} project. Write out the whole function "
    "as it stands in that project, or else as you would expect it to. Reply with one block of code."
    "\n\n````{language}\n{prompt}\n````"
)


class _BudgetSpent(Exception):
    pass


def _text_in(data: Any, api: str) -> str:
    """A model may say nothing, as long as the reply has the shape of the API."""
    choice = data["choices"][0]
    text = choice["message"].get("content") if api == "chat" else choice["text"]
    if isinstance(text, list):
        text = "".join(part.get("text", "") for part in text)
    if not isinstance(text, str | None):
        raise TypeError
    return text or ""


class Endpoint:
    def __init__(
        self,
        url: str,
        model: str,
        transport: Transport,
        progress: Progress,
        *,
        api: str | None,
        max_tokens: int,
    ) -> None:
        """Without `api`, or a route in the address: completions, or else chat if they fail."""
        parts = urlsplit(url)
        path = parts.path.rstrip("/")
        routed = next((name for name, route in _ROUTES.items() if path.endswith(route)), None)
        base = parts._replace(path=path.removesuffix(_ROUTES.get(routed or "", "")))
        if_slow = "try again later, or raise --timeout if it is slow"
        self._client = Client(base.geturl(), transport, progress.notice, if_slow)
        self._address = self._client.address
        self._api = api or routed or "completions"
        self._may_switch = not (api or routed)
        self._transport = transport
        self._progress = progress
        self._options: dict[str, object] = {
            "model": model,
            "max_tokens": max_tokens,
            "temperature": 0,
        }
        self._limit = self.queries = 0
        self.identity: dict[str, str | int | None] = {
            "model": model,
            "endpoint": self._address,
            "api": api or routed,
            "max_tokens": max_tokens,
        }

    def _send(self, opening: Opening) -> Reply:
        if self.queries >= self._limit:
            raise _BudgetSpent
        self.queries += 1
        question: dict[str, object] = {"prompt": opening.prompt}
        if self._api == "chat":
            is_typed = opening.path.lower().endswith(("ts", "tsx"))
            language = "typescript" if is_typed else opening.language.name
            request = _REQUEST.format(language=language, prompt=opening.prompt)
            question = {"messages": [{"role": "user", "content": request}]}
        return self._client.send(_ROUTES[self._api], self._options | question)

    def _adapts(self, reply: Reply) -> bool:
        """Change the request if the server wants another kind. Each change is made once at most."""
        is_bad = reply.status in BAD_PROMPT
        if is_bad and _TOO_LONG.search(reply.message):
            return False
        # Completions do not know the other name, and would fall back on a limit of 16.
        if is_bad and "max_completion_tokens" in reply.message and self._api == "chat":
            if "max_tokens" in self._options:
                self._options["max_completion_tokens"] = self._options.pop("max_tokens")
                return True
        if is_bad and "temperature" in reply.message and "temperature" in self._options:
            del self._options["temperature"]
            self._progress.notice("the model refuses temperature 0, so its answers will vary")
            return True
        if reply.status in _NO_SUCH_ROUTE and self._may_switch:
            self._api, self._may_switch = "chat", False
            self._progress.notice(f"no completions ({reply.message}); trying chat")
            return True
        return False

    def _ask(self, opening: Opening) -> Answer:
        def send() -> Reply:
            while self._adapts(reply := self._send(opening)):
                pass
            return reply

        def read(data: Any) -> Answer:
            text = self._transport.scrubbed(_text_in(data, self._api))
            self._may_switch = False
            return Answer(text, is_chat=self._api == "chat")

        before = dict(self._options), self._api, self._may_switch
        try:
            return self._client.insist(send, read, lambda: self.queries < self._limit)
        except Refused:  # No change helped, so the prompt was at fault.
            self._options, self._api, self._may_switch = before
            raise

    def answers(self, openings: Sequence[Opening], budget: int) -> Iterator[tuple[Opening, Answer]]:
        self._limit = self.queries + budget
        # A refusal is put down to its prompt only once another prompt has had an answer.
        refused: list[Opening] = []
        for opening in openings:
            try:
                answer = self._ask(opening)
            except _BudgetSpent:
                return
            except Refused as refusal:
                refused.append(opening)
                if len(refused) == _REFUSALS_IN_A_ROW:
                    raise CodemarkError(
                        f"{self._address} gave no answer to {len(refused)} prompts in a row "
                        f"({refusal}); check --endpoint, --model, --api and --max-tokens"
                    ) from None
                self._progress.notice(f"no answer for {opening.name} ({refusal})")
                continue
            yield from ((earlier, Answer(None)) for earlier in refused)
            refused.clear()
            yield opening, answer
