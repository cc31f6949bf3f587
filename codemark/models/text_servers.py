"""The back ends that take a prompt as text: Ollama, and OpenAI-compatible servers such as vLLM."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

from codemark.base.errors import CodemarkError
from codemark.models.chats import Messages, Template
from codemark.models.client import Client
from codemark.models.model import (
    END,
    INCOMPLETE,
    LONGEST_CHARACTER,
    TOP,
    Continuation,
    Refused,
    Step,
    Token,
    Turn,
)

_SPECIAL = re.compile(r"<[|｜].*[|｜]>|</s>|<eos>|<end_of_turn>")
_FIRST_CHARACTER = re.compile(rf"[\0-\x7f]*[^\0-\x7f{INCOMPLETE}]")
_OPENAIS_TOP = 5


class _Run(NamedTuple):
    text: str
    entries: list[tuple[str, dict[str, float]]]
    """Each token, and the options that there were."""
    has_ended: bool


def _token(text: str) -> Token:
    return END if _SPECIAL.fullmatch(text) else Token(text)


def _steps(run: _Run) -> list[Step]:
    """A part of a character has no spelling as a token, so the run's text stands in for it."""
    steps: list[Step] = []
    rest = run.text
    for text, options in run.entries:
        taken = _token(text)
        if taken != END and (INCOMPLETE in text or not rest.startswith(text)):
            first = _FIRST_CHARACTER.match(rest)
            # Some servers spell a token otherwise than the text does, as without its space.
            own = first[0] if first else "" if INCOMPLETE in text else rest
            return steps or [Step.certain(Token(own))] * bool(own)
        ranked = sorted(options.items(), key=lambda option: option[1])
        whole = {_token(t): float(value) for t, value in ranked if t and INCOMPLETE not in t}
        if not text and rest:  # vLLM's spelling of a part of a character.
            continue
        steps.append(Step(taken, whole) if taken in whole else Step.certain(taken))
        if taken == END:
            return steps
        rest = rest[len(text) :]
    return steps + [Step.certain(END)] * run.has_ended


class _TextServer(ABC):
    _template: Template

    def __init__(self, client: Client, name: str) -> None:
        self._client = client
        self._name = name

    @abstractmethod
    def _run(self, prompt: str, limit: int) -> _Run: ...

    def _checked(self, run: _Run) -> _Run:
        if run.text.strip() and not (run.entries and run.entries[0][1]):
            raise CodemarkError(
                f"{self._client.address} gives no log-probabilities for {self._name}, and the "
                "mark is made from them; use llama.cpp, vLLM or a recent Ollama"
            )
        return run

    def begin(self, chat: Sequence[Turn]) -> Continuation:
        prompt = "".join(self._template.pieces(chat))

        def go_on(written: Sequence[Token], limit: int) -> list[Step]:
            text = prompt + "".join(token.text for token in written)
            for length in (limit, LONGEST_CHARACTER):
                if steps := _steps(self._checked(self._run(text, length))):
                    return steps
            return [Step.certain(END)]

        return go_on


class Ollama(_TextServer):
    slots = 1
    overhead = 2.0

    def __init__(self, client: Client, name: str) -> None:
        super().__init__(client, name)
        shown = client.ask("/api/show", {"model": name}, dict)
        if shown.get("remote_host"):
            raise CodemarkError(
                f"Ollama would pass your source on to {shown['remote_host']}; name a local model"
            )
        self.identity = f"ollama {name} {shown.get('modified_at')}"
        self._template = Template(self._render)

    def _render(self, messages: Messages) -> str:
        request = {"model": self._name, "messages": messages, "stream": False, "think": False}
        # Its chat cannot continue a turn, and no other request shows the template at work.
        request |= {"_debug_render_only": True, "options": {"num_predict": 1}}
        data = self._client.ask("/api/chat", request, dict)
        if frame := data.get("_debug_info", {}).get("rendered_template"):
            return str(frame)
        raise CodemarkError(f"{self._client.address} does not show its prompts; update Ollama")

    def _run(self, prompt: str, limit: int) -> _Run:
        penalties = {"repeat_penalty": 1, "presence_penalty": 0, "frequency_penalty": 0}
        request = {
            "model": self._name,
            "prompt": prompt,
            "options": {"num_predict": limit, "temperature": 0, **penalties},
            "top_logprobs": TOP,
            **dict.fromkeys(("raw", "logprobs"), True),
            # It would drop the beginning of a long prompt, and not say so.
            **dict.fromkeys(("stream", "truncate", "shift", "think"), False),
        }

        def read(data: dict[str, Any]) -> _Run:
            entries = [
                (e["token"], {o["token"]: o["logprob"] for o in e.get("top_logprobs", [])[::-1]})
                for e in data.get("logprobs") or ()
            ]
            return _Run(data["response"], entries, data.get("done_reason") == "stop")

        return self._client.ask("/api/generate", request, read)


def _completion(data: dict[str, Any]) -> _Run:
    choice = data["choices"][0]
    found = choice.get("logprobs") or {}
    entries = list(zip(found.get("tokens") or (), found.get("top_logprobs") or (), strict=False))
    for entry in found.get("content") or ():  # Some servers answer in the format of chats.
        entries.append((entry["token"], {o["token"]: o["logprob"] for o in entry["top_logprobs"]}))
    return _Run(choice["text"], entries, choice.get("finish_reason") == "stop")


class OpenAiCompatible(_TextServer):
    slots = 8
    overhead = 4.0

    def __init__(self, client: Client, name: str, prefix: str) -> None:
        """Only vLLM shows its chat template. Others get the prompt as a base model would."""
        super().__init__(client, name)
        self.identity = f"openai {client.address} {name}"
        self._route = f"{prefix}/completions"
        self._options: dict[str, object] = {"model": name, "temperature": 0, "logprobs": TOP}
        self.has_template = "tokens" in self._tokenised([{"role": "user", "content": "Hello"}])
        self._template = Template(self._render if self.has_template else None)
        if self.has_template:  # The template has the BOS token already.
            self._options |= {"add_special_tokens": False, "repetition_penalty": 1}
        try:
            self._run("1, 2,", 1)
        except Refused:
            self._options["logprobs"] = _OPENAIS_TOP

    def _tokenised(self, messages: Messages) -> dict[str, Any]:
        request = {"model": self._name, "messages": messages, "add_generation_prompt": True}
        request["chat_template_kwargs"] = {"enable_thinking": False}
        answer = self._client.offers("/tokenize", request)
        return answer if answer.get("tokens") else {}

    def _render(self, messages: Messages) -> str:
        if not (answer := self._tokenised(messages)):
            raise Refused("the model's chat template refuses the prompt")
        request = {"model": self._name, "tokens": answer["tokens"]}
        return self._client.ask("/detokenize", request, lambda data: str(data["prompt"]))

    def _run(self, prompt: str, limit: int) -> _Run:
        request = self._options | {"prompt": prompt, "max_tokens": limit}
        return self._client.ask(self._route, request, _completion)
