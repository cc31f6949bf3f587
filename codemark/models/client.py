"""Ask a server until it answers: which failures pass, how long to wait, and what to say."""

from __future__ import annotations

import contextlib
import random
import time
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import urlsplit

from codemark.base.errors import CodemarkError
from codemark.models.model import Refused
from codemark.models.transport import NoReply, Reply, Transport, Unreachable, shown

API_KEY_VARIABLE = "CODEMARK_API_KEY"
BAD_PROMPT = (400, 413, 422)
_BUSY = (408, 409, 425, 429, 502, 503, 504, 529)
_TRIES = 5
_LONGEST_WAIT = 300

Answer = TypeVar("Answer")


class Client:
    def __init__(
        self, url: str, transport: Transport, notice: Callable[[str], None], if_slow: str
    ) -> None:
        """`if_slow` is the cure for a server that keeps failing."""
        self._base = urlsplit(url)
        self.address = shown(url)
        self._transport = transport
        self._notice = notice
        self._if_slow = if_slow
        self._has_replied = False

    def send(self, route: str, payload: object = None, query: str = "") -> Reply:
        """One request. Raises NoReply."""
        query = "&".join(filter(None, (self._base.query, query)))
        url = self._base._replace(path=self._base.path.rstrip("/") + route, query=query)
        reply = self._transport.send(url.geturl(), payload)
        self._has_replied = True
        return reply

    def _raise_if_lasting(self, reply: Reply) -> None:
        if reply.status in (401, 403):
            cure = "check the API key" if self._transport.has_key else f"set {API_KEY_VARIABLE}"
            raise CodemarkError(f"{self.address} denies access ({reply.message}); {cure}")
        if reply.status in BAD_PROMPT:
            raise Refused(reply.message)
        if 400 <= reply.status < 500 and reply.status not in _BUSY:
            cure = "check your account" if reply.status == 402 else "check --endpoint and --model"
            raise CodemarkError(f"{self.address} refuses the request ({reply.message}); {cure}")
        if (reply.retry_after or 0) > _LONGEST_WAIT:
            raise CodemarkError(
                f"{self.address} asks for a wait of {reply.retry_after:,.0f} s "
                f"({reply.message}); try again then"
            )

    def insist(
        self,
        send: Callable[[], Reply],
        read: Callable[[Any], Answer],
        may_retry: Callable[[], bool] = lambda: True,
    ) -> Answer:
        """What `read` makes of the first reply whose JSON has the shape that it expects."""
        for tried in range(1, _TRIES + 1):
            wait, is_down = 2 ** (tried - 1) * random.uniform(1, 1.25), True
            try:
                reply = send()
            except NoReply as error:
                problem = str(error)
                if isinstance(error, Unreachable) and not self._has_replied:
                    raise CodemarkError(
                        f"cannot reach {self.address} ({problem}); check --endpoint"
                    ) from None
            else:
                if reply.status < 300:
                    with contextlib.suppress(LookupError, TypeError, AttributeError, ValueError):
                        return read(reply.data)
                self._raise_if_lasting(reply)
                problem = "a malformed answer, " * (reply.status < 300) + reply.message
                wait, is_down = max(wait, reply.retry_after or 0), reply.status in _BUSY
            if tried < _TRIES and may_retry():
                self._notice(f"{problem}; trying again in {wait:.0f} s")
                time.sleep(wait)
        if is_down:
            raise CodemarkError(
                f"{self.address} failed {_TRIES} times in a row ({problem}); {self._if_slow}"
            )
        raise Refused(problem)

    def ask(self, route: str, payload: object, read: Callable[[Any], Answer]) -> Answer:
        return self.insist(lambda: self.send(route, payload), read)

    def offers(self, route: str, payload: object = None, query: str = "") -> dict[str, Any]:
        """The answer to a request that only some servers know. Empty from the others."""

        def send() -> Reply:
            reply = self.send(route, payload, query)
            is_known = reply.status < 300 and isinstance(reply.data, dict)
            return reply if is_known or reply.status in _BUSY else Reply(200, {}, "", None)

        return self.insist(send, dict)
