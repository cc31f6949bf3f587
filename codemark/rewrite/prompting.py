"""From a template in prompts/ to the tokens that a model continues."""

from __future__ import annotations

import re
from importlib import resources
from pathlib import Path
from string import Template

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any
from codemark.models.causal import CausalModel

_TURN = re.compile(r"^\[(system|user|assistant)\][ \t]*\n", re.MULTILINE)
_PLACEHOLDER = "CODEMARK_TURN_{}_"


class Prompts:
    def __init__(self, model: CausalModel, folder: Path | None) -> None:
        """Files in `folder` replace the built-in ones of the same name."""
        if folder and not folder.is_dir():
            raise CodemarkError(f"prompts: {folder} is not a folder; correct the setting")
        self._model = model
        self._folder = folder

    def template(self, name: str) -> str:
        """Empty if there is no such file."""
        own = self._folder / f"{name}.txt" if self._folder else None
        file = own if own and own.is_file() else resources.files("codemark.prompts") / f"{name}.txt"
        return decode_any(file.read_bytes()) if file.is_file() else ""

    def _turns(self, name: str, examples: str, values: dict[str, str]) -> list[tuple[str, str]]:
        template = self.template(name).replace("$examples\n", examples)
        _, *pieces = _TURN.split(template)
        if pieces[-2:-1] != ["assistant"]:
            raise CodemarkError(f"the prompt {name}.txt must end with an [assistant] turn")
        try:
            texts = [Template(text.rstrip("\n")).substitute(values) for text in pieces[1::2]]
        except (KeyError, ValueError) as error:
            known = ", ".join(f"${value}" for value in values)
            raise CodemarkError(
                f"the prompt {name}.txt has an unknown field ({error}); use {known}, or $$ for $"
            ) from None
        return list(zip(pieces[::2], texts, strict=True))

    def tokens(self, name: str, examples: str, values: dict[str, str]) -> list[int]:
        """The prompt up to the end of the last turn's text, which the model is to continue.

        `examples` are the turns that stand for `$examples`.
        """
        *turns, (_, begun) = self._turns(name, examples, values)
        tokenizer = self._model.tokenizer
        if not tokenizer.chat_template:
            plain = "\n\n".join([*(text for _, text in turns), begun])
            return [tokenizer.bos_token_id][
                : tokenizer.bos_token_id is not None
            ] + self._model.encode(plain)
        # The template is rendered around placeholders, so that no text of the user's can be
        # taken for one of its special tokens, or be trimmed.
        if turns[0][0] == "system" and "system" not in str(tokenizer.chat_template):
            turns = [("user", f"{turns[0][1]}\n\n{turns[1][1]}"), *turns[2:]]
        messages = [
            {"role": role, "content": _PLACEHOLDER.format(index)}
            for index, (role, _) in enumerate(turns)
        ]
        frame = tokenizer.apply_chat_template(messages, tokenize=False, add_generation_prompt=True)
        tokens: list[int] = []
        texts = [*(text for _, text in turns), begun]
        for between, text in zip(re.split(_PLACEHOLDER.format(r"\d+"), frame), texts, strict=True):
            tokens += tokenizer(between, add_special_tokens=False)["input_ids"]
            tokens += self._model.encode(text)
        return tokens
