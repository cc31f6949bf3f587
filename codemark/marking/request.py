"""What one run of `mark` is asked to do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.languages import rule_names
from codemark.marking import saving, scope
from codemark.project.config import Config
from codemark.project.keys import KEY_VARIABLE, Key


@dataclass(frozen=True)
class Request:
    root: Path
    paths: Sequence[Path]
    key: Key
    config: Config
    tag: str | None = None
    run_tests: bool = True
    output: Path | None = None
    check: bool = False
    diff: bool = False
    force: bool = False
    named: bool = True
    """False for paths that git listed: every default exclusion then applies to them."""
    offered: frozenset[str] = frozenset()
    """Digests of the units as the hook marked them in an earlier attempt at this commit."""
    endpoint_is_named: bool = False
    """Whether the user gave the endpoint, and not only the project's settings."""

    def validate(self) -> None:
        config, key = self.config, self.key
        if config.key_fingerprint not in (None, key.fingerprint):
            raise CodemarkError(
                f"the key (fingerprint {key.fingerprint[:16]}) does not match this project's "
                f"({str(config.key_fingerprint)[:16]}); unset {KEY_VARIABLE}, or set it to the "
                "project's key"
            )
        if config.disable and (unknown := sorted(set(config.disable) - rule_names())):
            known = ", ".join(sorted(rule_names()))
            raise CodemarkError(f"disable: there is no rule {unknown[0]!r}; choose from {known}")
        if unknown := sorted(set(config.check_languages) - scope.language_names()):
            known = ", ".join(sorted(scope.language_names()))
            raise CodemarkError(
                f"check_languages: codemark cannot mark {unknown[0]!r}; choose from {known}"
            )
        if self.output:
            saving.check_output_folder(self.output, self.root, list(self.paths))
