"""The folders inside a project that hold tagged copies of it.

Marking leaves them out. Otherwise one recipient's copy would be shipped inside the next one's,
and a leak would name both.
"""

from __future__ import annotations

import os
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes

from codemark.project.config import STATE_FOLDER
from codemark.project.state import prepare_state_folder

_LIST = f"{STATE_FOLDER}/copies"


def remembered(root: Path) -> list[Path]:
    names = (root / _LIST).read_bytes().split() if (root / _LIST).is_file() else []
    folders = (root / os.fsdecode(unquote_to_bytes(name)) for name in names)
    return [folder for folder in folders if folder.is_dir()]


def remember(root: Path, folder: Path) -> None:
    if folder.is_relative_to(root) and folder not in remembered(root):
        prepare_state_folder(root)
        with (root / _LIST).open("a", encoding="ascii") as stream:
            print(quote(os.fsencode(folder.relative_to(root))), file=stream)
