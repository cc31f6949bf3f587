"""A benchmark's results: tables on standard output and in NAME.md, raw values in NAME.json."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

Row = Mapping[str, object]


def markdown(rows: Sequence[Row]) -> str:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    cells = [[str(row.get(column, "")) for column in columns] for row in rows]
    lines = [columns, ["---"] * len(columns), *cells]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


class Report:
    """Saves after every addition, so that an interrupted run keeps what it had."""

    def __init__(self, folder: Path, name: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self._name = folder, name
        self._tables: dict[str, Sequence[Row]] = {}
        self._values: dict[str, object] = {}

    def table(self, title: str, rows: Sequence[Row]) -> None:
        self._tables[title] = rows
        print(f"## {title}\n\n{markdown(rows)}\n", flush=True)
        self._save()

    def keep(self, name: str, values: object) -> None:
        self._values[name] = values
        self._save()

    def _save(self) -> None:
        sections = (f"## {title}\n\n{markdown(rows)}\n" for title, rows in self._tables.items())
        (self.folder / f"{self._name}.md").write_text("\n".join(sections), "utf-8")
        contents = {"tables": self._tables, "values": self._values}
        text = json.dumps(contents, default=lambda value: np.asarray(value).tolist())
        (self.folder / f"{self._name}.json").write_text(text, "utf-8")
