"""The names that a model proposes for a real package's variables, where the lexicon has none.

It prints the most that they can add, before collisions and conventions take some away. The saved
file has each function and its proposals, for a blind reader. Answers are cached, so it resumes.
"""

from __future__ import annotations

import math
import random
import tempfile
from pathlib import Path

from codemark.languages.edits import Style
from codemark.languages.naming.candidates import candidates
from codemark.languages.python.marking import PythonMarking
from codemark.models.synonyms import Naming, propose_names
from codemark.scheme.python.reader import Python
from evaluation import writing
from evaluation.corpora import PYTHON_PROJECTS


def _namings(folder: Path) -> list[Naming]:
    marking, found = PythonMarking(Python(), ".py"), []
    for path in sorted(folder.rglob("*.py")):
        for unit in marking.units(source := path.read_bytes()):
            variables = [] if unit.frozen else marking.variables(unit.text(source), Style())
            names = dict.fromkeys(v.name for v in variables if not candidates(v, wordy=False))
            found.append(Naming(unit.text(source).decode(), "python", tuple(names)))
    return found


def main() -> None:
    options = writing.options(__doc__)
    options.add_argument("--project", choices=[p.name for p in PYTHON_PROJECTS], required=True)
    options.add_argument("--functions", type=int, default=100, help="drawn at random")
    given = options.parse_args()
    saved = writing.Saved(given.save, given.seed)
    (project,) = (project for project in PYTHON_PROJECTS if project.name == given.project)
    with tempfile.TemporaryDirectory() as name:
        namings = _namings(project.copy_to(Path(name)) / project.package)
    random.Random(saved.seed).shuffle(namings)
    namings = namings[: given.functions]
    with writing.chosen_model(given.model, given.endpoint) as choice:
        proposals = propose_names(choice, namings)
    saved.update({one.text: names for one, names in zip(namings, proposals, strict=True)})
    pairs = [pair for names in proposals for pair in names.items()]
    for old, new in pairs:
        print(f"{old}: {', '.join(new)}")
    lines = sum(writing.code_lines("if 1:\n" * one.text[0].isspace() + one.text) for one in namings)
    bits = 100 * sum(math.log2(1 + len(new)) for _, new in pairs) / lines
    print(f"seed {saved.seed}: {sum(bool(new) for _, new in pairs)} of {len(pairs)} variables")
    print(f"{bits:.1f} bits for 100 lines, in {lines} lines")


if __name__ == "__main__":
    main()
