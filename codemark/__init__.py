"""Watermark existing source code with a secret key, and recognise copies of it.

The names below are the whole public API. Every submodule is internal.
"""

from __future__ import annotations

import importlib

from codemark.base.version import __version__ as __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from codemark.api import mark, verify
    from codemark.base.errors import CodemarkError
    from codemark.marking.results import MarkResult
    from codemark.project.keys import Key
    from codemark.verifying.results import VerifyResult

__all__ = ["CodemarkError", "Key", "MarkResult", "VerifyResult", "mark", "verify"]


def __getattr__(name: str) -> object:
    """Import on first use, so that a hook with nothing to do starts at once."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("codemark.api"), name)
