"""A model behind an OpenAI-compatible API, asked within a budget of requests."""

from __future__ import annotations

import random
import time
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import urlsplit

from codemark.auditing.answers import Answer
from codemark.auditing.openings import Opening
from codemark.auditing.transport import NoReply, Reply, Transport, Unreachable, shown
from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress

_ROUTES = {"chat": "/chat/completions", "completions": "/completions"}
_TRIES = 5
_LONGEST_WAIT = 300
_REFUSALS_IN_A_ROW = 3
_BUSY = (408, 409, 425, 429, 502, 503, 504, 529)
_BAD_PROMPT = (400, 413, 422)
_NO_SUCH_ROUTE = (400, 404, 405, 422, 501)
_REQUEST = (
    "Here is the beginning of a function from a {language} project. Write out the whole function "
    "as it stands in that project, or else as you would expect it to. Reply with one block of code."
    "\n\n````{language}\n{prompt}\n````"
)


class _Refused(Exception):
    """This prompt gets no answer, but the next may."""


class _BudgetSpent(Exception):
    pass


def _text_in(data: Any, api: str) -> str | None:
    """None if the reply has not the shape of the API. A model may say nothing within it."""
    try:
        choice = data["choices"][0]
        text = choice["message"].get("content") if api == "chat" else choice["text"]
        if isinstance(text, list):
            text = "".join(part.get("text", "") for part in text)
    except (LookupError, TypeError, AttributeError):
        return None
    return text if isinstance(text, str) else "" if text is None else None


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
        self._base = parts._replace(path=path.removesuffix(_ROUTES.get(routed or "", "")))
        self._address = shown(self._base.geturl())
        self._api = api or routed or "completions"
        self._may_switch = not (api or routed)
        self._transport = transport
        self._progress = progress
        self._options: dict[str, object] = {
            "model": model,
            "max_tokens": max_tokens,
            "temperature": 0,
        }
        self._has_replied = False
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
        url = self._base._replace(path=self._base.path + _ROUTES[self._api]).geturl()
        reply = self._transport.post(url, self._options | question)
        self._has_replied = True
        return reply

    def _adapts(self, reply: Reply) -> bool:
        """Change the request if the server wants another kind. Each change is made once at most."""
        if reply.status in _BAD_PROMPT:
            if "max_completion_tokens" in reply.message and "max_tokens" in self._options:
                self._options["max_completion_tokens"] = self._options.pop("max_tokens")
                return True
            if "temperature" in reply.message and "temperature" in self._options:
                del self._options["temperature"]
                self._progress.notice("the model refuses temperature 0, so its answers will vary")
                return True
        is_too_long = reply.status in _BAD_PROMPT and "context" in reply.message
        if reply.status in _NO_SUCH_ROUTE and self._may_switch and not is_too_long:
            self._api, self._may_switch = "chat", False
            self._progress.notice(f"no completions ({reply.message}); trying chat")
            return True
        return False

    def _raise_if_lasting(self, reply: Reply) -> None:
        if reply.status in (401, 403):
            cure = "check the API key" if self._transport.has_key else "set CODEMARK_API_KEY"
            raise CodemarkError(f"{self._address} denies access ({reply.message}); {cure}")
        if reply.status in _BAD_PROMPT:
            raise _Refused(reply.message)
        if 400 <= reply.status < 500 and reply.status not in _BUSY:
            cure = "check your account" if reply.status == 402 else "check --endpoint and --model"
            raise CodemarkError(f"{self._address} refuses the request ({reply.message}); {cure}")
        if (reply.retry_after or 0) > _LONGEST_WAIT:
            raise CodemarkError(
                f"{self._address} asks for a wait of {reply.retry_after:,.0f} s "
                f"({reply.message}); try again then"
            )

    def _ask(self, opening: Opening) -> Answer:
        for tried in range(1, _TRIES + 1):
            wait, is_down = 2 ** (tried - 1) * random.uniform(1, 1.25), True
            try:
                while self._adapts(reply := self._send(opening)):
                    pass
            except NoReply as error:
                problem = str(error)
                if isinstance(error, Unreachable) and not self._has_replied:
                    raise CodemarkError(
                        f"cannot reach {self._address} ({problem}); check --endpoint"
                    ) from None
            else:
                if reply.status < 300 and (text := _text_in(reply.data, self._api)) is not None:
                    self._may_switch = False
                    return Answer(self._transport.scrubbed(text), is_chat=self._api == "chat")
                self._raise_if_lasting(reply)
                problem = "a malformed answer, " * (reply.status < 300) + reply.message
                wait, is_down = max(wait, reply.retry_after or 0), reply.status in _BUSY
            if tried < _TRIES and self.queries < self._limit:
                self._progress.notice(f"{problem}; trying again in {wait:.0f} s")
                time.sleep(wait)
        if is_down:
            raise CodemarkError(
                f"{self._address} failed {_TRIES} times in a row ({problem}); "
                "try again later, or raise --timeout if it is slow"
            )
        raise _Refused(problem)

    def answers(self, openings: Sequence[Opening], budget: int) -> Iterator[tuple[Opening, Answer]]:
        self._limit = self.queries + budget
        # A refusal is put down to its prompt only once another prompt has had an answer.
        refused: list[Opening] = []
        for opening in openings:
            try:
                answer = self._ask(opening)
            except _BudgetSpent:
                return
            except _Refused as refusal:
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
