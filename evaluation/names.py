"""What a model's names add to the registry of a real package, in files drawn at random.

The saved file has each function with its proposals, and whether each became an option, for a blind
reader. The model's answers are cached, so the command resumes.
"""

from __future__ import annotations

import math
import random
import shutil
import tempfile
from pathlib import Path

from codemark import Key
from codemark.guided.suggestions import known_equals
from codemark.languages.edits import Style
from codemark.languages.python.marking import PythonMarking
from codemark.models.synonyms import Naming, propose_names
from codemark.registry import lexing, signs
from codemark.registry.entries import Choice
from codemark.registry.store import REGISTRY_FILE, Registry
from codemark.scheme.python.reader import Python
from evaluation import writing
from evaluation.common import codemark
from evaluation.corpora import UNTUNED

_MARKING = PythonMarking(Python(), ".py")
_TUNED_ON = ("mido", "pysubs2")
"""They shaped the rules for a model's names."""


def _namings(path: Path) -> list[Naming]:
    found = []
    for unit in _MARKING.units(source := path.read_bytes()):
        variables = [] if unit.frozen else _MARKING.variables(unit.text(source), Style())
        names = dict.fromkeys(v.name for v in variables if not known_equals(v))
        found.append(Naming(unit.text(source).decode(), "python", tuple(names)))
    return found


def _lines(path: Path) -> int:
    texts = (one.text for one in _namings(path))
    return sum(writing.code_lines("if 1:\n" * t[0].isspace() + t) - t[0].isspace() for t in texts)


def _choices(root: Path, paths: list[Path], key: Key, *flags: str) -> set[Choice]:
    """Of names, when these files are marked in a copy."""
    shutil.rmtree(root / ".codemark", ignore_errors=True)
    with tempfile.TemporaryDirectory() as name:
        codemark(key, "mark", *paths, "--no-tests", "--output", Path(name, "x"), *flags, cwd=root)
    entries = Registry(root / REGISTRY_FILE, key).entries()
    return {choice for entry in entries for choice in entry.choices if choice.rule == "names"}


def main() -> None:
    options = writing.options(__doc__)
    options.add_argument("--lines", type=int, default=1000, help="of code in functions")
    given = options.parse_args()
    saved = writing.Saved(given.save, given.seed)
    chance = random.Random(saved.seed)
    project = chance.choice([one for one in UNTUNED if one.name not in _TUNED_ON])
    with tempfile.TemporaryDirectory() as name:
        root = project.copy_to(Path(name))
        (root / "codemark.toml").touch()
        files = sorted((root / project.package).rglob("*.py"))
        paths: list[Path] = []
        lines = 0
        for path in chance.sample(files, len(files)):
            if 0 < (size := _lines(path)) <= given.lines - lines:
                paths, lines = [*paths, path], lines + size
        print(f"seed {saved.seed}: {lines} lines in {len(paths)} files of {project.name}")
        for flags in (["--model", "builtin"], writing.model_flags(given)):
            choices = _choices(root, paths, saved.key, *flags)
            bits = sum(math.log2(len(choice.signs)) for choice in choices)
            print(f"{flags[1]}: {len(choices)} choices, {100 * bits / lines:.1f} bits a 100 lines")
        namings = [naming for path in paths for naming in _namings(path)]
    listed = [{sign for own in choice.signs for sign in own} for choice in choices]

    def is_listed(*names: str) -> bool:
        return any({signs.of_name(lexing.name_hash(n)) for n in names} <= own for own in listed)

    with writing.chosen_model(given.model, given.endpoint) as choice:
        proposals = propose_names(choice, namings)
    for naming, own in zip(namings, proposals, strict=True):
        if pairs := [(old, new, is_listed(old, new)) for old in own for new in own[old]]:
            saved.update({naming.text: pairs})
    asked, proposed = sum(map(len, proposals)), sum(map(len, saved.done.values()))
    print(f"{proposed} proposals for {asked} variables")


if __name__ == "__main__":
    main()
