"""The code of a Jupyter notebook."""

from __future__ import annotations

import json
import re

from codemark.base.textfile import decode_any
from codemark.verifying.snippets.blocks import named_suffix

_MAGIC = re.compile(r"(?m)^([ \t]*+)(?=%%?[a-z]|![a-z])")


def code_cells(text: str) -> tuple[str, str] | None:
    """The code cells as one script, and its suffix."""
    try:
        notebook = json.loads(text)
        cells = notebook["cells"] if "cells" in notebook else notebook["worksheets"][0]["cells"]
        code = [cell for cell in cells if cell["cell_type"] == "code"]
        sources = ["".join(cell.get("source", cell.get("input", ""))) for cell in code]
        metadata = notebook.get("metadata", {})
        language = metadata.get("kernelspec", {}).get("language") or "python"
        script = "".join(source.rstrip("\r\n") + "\n" for source in sources)
        script = decode_any(script.encode("utf-8", "replace"))
        return _MAGIC.sub(r"\1# ", script), named_suffix(language)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
