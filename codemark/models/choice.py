"""Decide which model a run uses, and load it only when it is first needed."""

from __future__ import annotations

import contextlib
import functools
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from codemark.base.errors import CodemarkError
from codemark.models import builtin
from codemark.models.budget import Budget
from codemark.models.launching import PROGRAM, llama_server
from codemark.models.model import Model
from codemark.models.ranker import Question, Ranker
from codemark.models.servers import connect
from codemark.models.transport import shown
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


def _stamp(name: str) -> str:
    """What tells a local model from another that had its name."""
    path = Path(name).expanduser()
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return repr([(f.name, f.stat().st_size, f.stat().st_mtime_ns) for f in files if f.is_file()])


class ModelChoice:
    """The configured model, or `builtin` if the default cannot be loaded. Close it after use."""

    def __init__(
        self,
        config: Config,
        sources: list[bytes],
        notice: Callable[[str], None],
        *,
        endpoint_is_named: bool = False,
    ) -> None:
        """`endpoint_is_named` if the user gave it, and not just the project's settings file."""
        self.name = config.model or config.endpoint or DEFAULT_MODEL
        self.name = shown(self.name) if self.name == config.endpoint else self.name
        self.budget = Budget(config.time_budget)
        self._config = config
        self._sources = sources
        self._notice = notice
        self._endpoint_is_named = endpoint_is_named
        self._started = contextlib.ExitStack()

    def __enter__(self) -> ModelChoice:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop a server that was started. It also stops by itself when this process ends."""
        self._started.close()

    def _cannot_load(self, error: CodemarkError) -> None:
        problem = f"cannot load the model {self.name} ({error})"
        if self._config.model:
            raise CodemarkError(f"{problem}; name another, or use --model builtin") from error
        self._notice(f"{problem}; going on with builtin")
        self.name = builtin.NAME

    @functools.cached_property
    def causal(self) -> CausalModel | None:
        """The model in this process, through transformers."""
        try:
            return None if self.name == builtin.NAME else _load(self.name, self._config)
        except CodemarkError as error:
            self._cannot_load(error)
            return None

    @functools.cached_property
    def served(self) -> Model | None:
        """The model at the endpoint, or in a server that this starts."""
        config, file = self._config, Path(self.name).expanduser()
        if self.name == builtin.NAME:
            return None
        if config.endpoint:
            is_named = self._endpoint_is_named
            return connect(config.endpoint, config.model, self._notice, is_named=is_named)
        if file.suffix.lower() != ".gguf" or not file.is_file():
            return None
        if not (program := shutil.which(PROGRAM)):
            self._notice(
                f"{PROGRAM} is not on the PATH, so {file.name} runs unquantised and slowly"
            )
            return None
        try:
            server = llama_server(program, file, config.device, self._notice)
            model = self._started.enter_context(server)
        except CodemarkError as error:
            self._cannot_load(error)
            return None
        model.identity = f"llama.cpp {_stamp(self.name)}"
        return model

    @functools.cached_property
    def model(self) -> Model | None:
        """What writes. None for `builtin`."""
        if self.served or self.causal is None:
            return self.served
        from codemark.models.in_process import InProcess

        revision = getattr(self.causal.network.config, "_commit_hash", None)
        known = f"{self.name} {revision or _stamp(self.name)} {self.causal.network.dtype}"
        return InProcess(self.causal, f"transformers {known}")

    @functools.cached_property
    def _ranker(self) -> Ranker:
        """A server cannot score a given text, and rankers were measured to add no evidence."""
        if self.served or self.causal is None:
            return builtin.Habits(self._sources)
        from codemark.models.scoring import TreeScorer

        return TreeScorer(self.causal)

    def prepare(self) -> None:
        """Load now, so that a wrong name fails before any work is done."""
        _ = self._ranker

    def rank(self, text: bytes, questions: Sequence[Question]) -> list[list[float]]:
        return self._ranker.rank(text, questions)
