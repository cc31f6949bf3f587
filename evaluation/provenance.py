"""Is a model that was trained on marked code flagged by `codemark audit-model`, and no other?

click is marked under a fresh key. distilgpt2 is fine-tuned on some of its files, once marked and
once as they were. Those two, the base model, and one that copies its prompt are then audited with
the whole of click, since an owner does not know which files were taken.
"""

from __future__ import annotations

import contextlib
import dataclasses
import json
import sys
import tempfile
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

from codemark import Key
from codemark.auditing.answers import Answer
from codemark.auditing.reading import carriers_in
from codemark.auditing.selection import select
from codemark.auditing.weighing import strongest
from codemark.base.phrases import p_value
from codemark.evidence.verdicts import DEFAULT_ALPHA
from codemark.project.config import Config
from codemark.project.keys import read_key
from evaluation.common import codemark, experiment, positive
from evaluation.corpora import PROJECTS
from evaluation.report import Report, Row

_BASE = "distilbert/distilgpt2"
_PROJECT = next(project for project in PROJECTS if project.name == "click")
_VERSIONS = ("marked", "original")
_MODELS = {
    "marked": "Fine-tuned on marked code",
    "original": "Fine-tuned on the originals",
    "base": "Not fine-tuned",
    "copier": "Copies its prompt",
}
_BUDGETS = (5, 10, 25, 50, 100, 200)


@dataclasses.dataclass(frozen=True)
class Size:
    taken: tuple[str, ...]
    """The files that the models are trained on."""
    epochs: int
    queries: int
    is_audited_alone: bool = False
    """Whether the prompts come from those files only."""


_SIZES = {
    "quick": Size(
        ("formatting.py", "_winconsole.py"), epochs=24, queries=25, is_audited_alone=True
    ),
    "full": Size(("formatting.py", "_winconsole.py", "_compat.py"), epochs=20, queries=200),
}


class _Copier(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"choices": [{"message": request["messages"][-1]}]}).encode())

    def log_message(self, format: str, *arguments: Any) -> None:
        pass


@contextlib.contextmanager
def _copier() -> Iterator[str]:
    with HTTPServer(("127.0.0.1", 0), _Copier) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/v1/chat/completions"
        finally:
            server.shutdown()


class Trial:
    """Each step leaves its result in the folder, and is not taken again."""

    def __init__(self, folder: Path, size: Size) -> None:
        self._folder, self._size = folder, size
        self._roots = {name: _PROJECT.copy_to(folder / name) for name in _VERSIONS}
        key_file = folder / "key"
        if not key_file.exists():
            key_file.touch(0o600)
            key_file.write_text(Key.generate().secret.hex())
        self._key = read_key(key_file)
        # Marking with `builtin` gives the same text every time.
        mark = ("mark", _PROJECT.package, "--model", "builtin", "--profile", "dense", "--no-tests")
        codemark(self._key, *mark, cwd=self._roots["marked"])
        marked, original = (
            select(root, self._audited(root), Config()).openings for root in self._roots.values()
        )
        if marked != original:
            sys.exit("marking has changed the prompts, so no p-value would be true")
        self._openings = marked[: size.queries]

    def _taken(self, root: Path) -> list[Path]:
        return [root / _PROJECT.package / _PROJECT.name / name for name in self._size.taken]

    def _audited(self, root: Path) -> list[Path]:
        return self._taken(root) if self._size.is_audited_alone else [root / _PROJECT.package]

    def corpus(self) -> Row:
        files = self._taken(self._roots["marked"])
        lines = sum(file.read_bytes().count(b"\n") for file in files)
        found = codemark(self._key, "verify", "--blind", *files, cwd=self._roots["marked"])
        asked = sum(Path(opening.path).name in self._size.taken for opening in self._openings)
        return {
            "Files": ", ".join(self._size.taken),
            "Lines": lines,
            "p of the marked files": p_value(found["log10_p"]),
            "Prompts from them": f"{asked} of {len(self._openings)}",
        }

    def train(self, name: str) -> Row:
        from evaluation.finetuning import fine_tune

        report = self._folder / f"{name}-training.json"
        if not report.exists():
            files = self._taken(self._roots[name])
            done = fine_tune(_BASE, files, self._size.epochs, self._folder / f"{name}-model")
            row = {"Tokens": done.tokens, "Epochs": self._size.epochs, "Loss": round(done.loss, 3)}
            report.write_text(json.dumps(row))
        return dict(json.loads(report.read_text()))

    def audit(self, name: str) -> dict[str, Any]:
        """The real command's result."""
        report, root = self._folder / f"{name}.json", self._roots["marked"]
        if not report.exists():
            command = ["audit-model", *self._audited(root), "--queries", self._size.queries]
            command += ["--transcript", self._folder / f"{name}.jsonl"]
            with contextlib.ExitStack() as stack:
                if name == "copier":
                    command += ["--endpoint", stack.enter_context(_copier()), "--model", name]
                else:
                    model = _BASE if name == "base" else self._folder / f"{name}-model"
                    command += ["--model", model, "--batch-size", 50]
                report.write_text(json.dumps(codemark(self._key, *command, cwd=root)))
        result: dict[str, Any] = json.loads(report.read_text())
        return result

    def curve(self, name: str, budgets: list[int]) -> list[float]:
        """What smaller budgets would have found. Their prompts are the first of the same list."""
        lines = (self._folder / f"{name}.jsonl").read_text().splitlines()[1:]
        answers = {e["prompt"]: Answer(e["answer"], e["chat"]) for e in map(json.loads, lines)}
        read = [carriers_in(opening, answers[opening.prompt]) for opening in self._openings]
        return [strongest(read[:n], {self._key: {}}, DEFAULT_ALPHA).log10_p for n in budgets]


def _report(trial: Trial, size: Size, names: list[str], report: Report) -> None:
    corpus = trial.corpus()
    trained = [{"Version": name, **trial.train(name)} for name in _VERSIONS if name in names]
    report.table("The corpus", [corpus])
    if trained:
        report.table("Training", trained)
    budgets = [*(budget for budget in _BUDGETS if budget < size.queries), size.queries]
    rows = []
    for name in names:
        result = trial.audit(name)
        curve = [*trial.curve(name, budgets[:-1]), result["log10_p"]]
        report.keep(name, {"queries": budgets, "log10_p": curve})
        guided = [c["carriers"] for c in result["channels"] if c["channel"] in ("names", "forms")]
        cells = {str(n): p_value(log10_p) for n, log10_p in zip(budgets, curve, strict=True)}
        verdict = f"`{result['verdict']}`"
        rows.append({"Model": _MODELS[name], **cells, "Carriers": sum(guided), "Verdict": verdict})
    report.table("p against the number of queries", rows)


def main() -> None:
    options = experiment(__doc__)
    options.add_argument("--size", choices=_SIZES, default="full")
    options.add_argument("--epochs", type=positive, help="in place of the size's own")
    options.add_argument("--only", choices=_MODELS, action="append", help="repeatable")
    options.add_argument("--keep", type=Path, metavar="DIR", help="work here, and resume from it")
    arguments = options.parse_args()
    size = _SIZES[arguments.size]
    size = dataclasses.replace(size, epochs=arguments.epochs or size.epochs)
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).resolve() / f"{arguments.size}-{size.epochs}"
        folder.mkdir(parents=True, exist_ok=True)
        report = Report(arguments.output, "provenance")
        _report(Trial(folder, size), size, arguments.only or list(_MODELS), report)


if __name__ == "__main__":
    main()
