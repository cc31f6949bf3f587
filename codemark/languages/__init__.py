"""The languages that codemark knows. Each is one package that satisfies `protocol`."""

from __future__ import annotations

import functools
import importlib
from pathlib import PurePath

from codemark.config import Config
from codemark.languages.protocol import Language, Markable

# Packages are imported on first use, so that verifying one file loads one grammar.
_SUFFIXES = {
    "python": ".py .pyw",
    "javascript": ".js .mjs .cjs .jsx .ts .mts .cts .tsx",
    "java": ".java",
    "c": ".c .h",
    "prose": ".md .markdown .rst .txt",
}
_BY_SUFFIX = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}


@functools.cache
def _by_suffix(suffix: str) -> Language:
    module = importlib.import_module(f"{__name__}.{_BY_SUFFIX[suffix]}")
    language: Language = module.language(suffix)
    return language


def language_for(path: str | PurePath) -> Language | None:
    """The language that a file's extension stands for."""
    suffix = PurePath(path).suffix.lower()
    return _by_suffix(suffix) if suffix in _BY_SUFFIX else None


def markable_for(path: str | PurePath, config: Config | None = None) -> Markable | None:
    """What marks this file under the configuration, if anything does."""
    language = language_for(path)
    marking = language.marking() if language else None
    if config is None or marking is None or marking.rules:
        return marking
    wanted = config.mode == "rewrite" and (config.prose or marking.language.name != "prose")
    return marking if wanted else None


def rule_names() -> set[str]:
    """Every rule that the `disable` setting may name."""
    languages = [markable_for("x" + suffixes.split()[0]) for suffixes in _SUFFIXES.values()]
    names = {rule.name for language in languages if language for rule in language.rules}
    return names | {"names", "new-variable"}
