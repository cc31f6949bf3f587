"""Decide which model a run uses, and load it only when it is first needed."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from codemark.base.errors import CodemarkError
from codemark.models import builtin
from codemark.models.ranker import Question, Ranker
from codemark.project.config import DEFAULT_MODEL, Config

if TYPE_CHECKING:
    from codemark.models.causal import CausalModel


def _load(name: str, config: Config) -> CausalModel:
    """Raise CodemarkError, in one line, for any of the many ways in which this fails."""
    looks_local = name.startswith((".", "/", "~")) or name.lower().endswith(".gguf")
    if looks_local and not Path(name).expanduser().exists():
        raise CodemarkError("there is no such file or folder")
    try:
        from codemark.models import causal

        return causal.load(name, config.device, for_writing=config.mode == "rewrite")
    except ModuleNotFoundError as error:
        raise CodemarkError(f"{error.name} is missing; install codemark's `model` extra") from error
    except Exception as error:
        reason = str(error).strip().partition("\n")[0][:200]
        raise CodemarkError(reason or type(error).__name__) from error


class ModelChoice:
    """A ranker that is the configured model, or `builtin` if the default cannot be loaded."""

    def __init__(self, config: Config, sources: list[bytes], notice: Callable[[str], None]) -> None:
        self.name = config.model or DEFAULT_MODEL
        self._config = config
        self._sources = sources
        self._notice = notice

    @functools.cached_property
    def causal(self) -> CausalModel | None:
        if self.name == builtin.NAME:
            return None
        try:
            return _load(self.name, self._config)
        except CodemarkError as error:
            problem = f"cannot load the model {self.name} ({error})"
            if self._config.model:
                raise CodemarkError(f"{problem}; name another, or use --model builtin") from error
            self._notice(f"{problem}; going on with builtin")
            self.name = builtin.NAME
            return None

    @functools.cached_property
    def _ranker(self) -> Ranker:
        if self.causal is None:
            return builtin.Habits(self._sources)
        from codemark.models.scoring import TreeScorer

        return TreeScorer(self.causal)

    def prepare(self) -> None:
        """Load now, so that a wrong name fails before any work is done."""
        _ = self._ranker

    def rank(self, text: bytes, questions: Sequence[Question]) -> list[list[float]]:
        return self._ranker.rank(text, questions)
