"""Mark the long files of real projects, attack them (A1 and A3), and verify each file alone."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Sequence
from random import Random
from unittest import mock

import numpy as np

from codemark import Key
from codemark.guided.customs import Customs
from evaluation import attacks
from evaluation.common import experiment, positive
from evaluation.corpora import PYTHON_PROJECTS
from evaluation.javascript_tools import PACKAGES
from evaluation.measures import Floats, detection
from evaluation.report import Report
from evaluation.sizes import function_lines
from evaluation.texts import Corpus, Suspects, Texts

_MARKING_AGAIN = ("another-key", "another-key-hostile", "another-tag")
_UNMARKED = "unmarked"


def _attacked(name: str, marked: Corpus, key: Key) -> Texts:
    if name == "none":
        return marked.texts
    if name == "another-key":
        return marked.marked(Key.generate())
    if name == "another-key-hostile":  # A thief can take out the code that spares earlier marks.
        with mock.patch.object(Customs, "look_marked", False):
            return marked.marked(Key.generate())
    if name == "another-tag":
        return marked.marked(key, tag="another")
    return (attacks.PYTHON | attacks.JAVASCRIPT)[name](marked.texts, Random())


def measure(
    corpus: Corpus, names: Sequence[str], keys: int, strength: float | None
) -> tuple[dict[str, Floats], dict[str, Texts]]:
    """By attack, log10 p of shape (files, keys), and the attacked files of the last key."""
    originals, found, copies = Suspects(corpus.texts), defaultdict(list), {}
    for number in range(keys):
        print(f"key {number + 1} of {keys}", file=sys.stderr, flush=True)
        key = Key.generate()
        marked = corpus.holding(corpus.marked(key, strength=strength))
        found[_UNMARKED].append(originals.log10_p(key))
        for name in names:
            copies[name] = _attacked(name, marked, key)
            found[name].append(Suspects(copies[name]).log10_p(key))
    return {name: np.array(values).T for name, values in found.items()}, copies


def main() -> None:
    options = experiment(__doc__, keys=1)
    every = [*attacks.PYTHON, *attacks.JAVASCRIPT, *_MARKING_AGAIN]
    options.add_argument("--language", choices=("python", "javascript"), default="python")
    options.add_argument(
        "--attacks",
        nargs="+",
        choices=every,
        metavar="NAME",
        help=f"by default all, or any of {', '.join(every)}",
    )
    options.add_argument("--lines", type=positive, default=300, help="inside functions, at least")
    options.add_argument("--projects", type=positive, help="use only the first few")
    options.add_argument("--strength", type=float, help="the owner's κ")
    options.add_argument("--copydetect", action="store_true", help="give it the same copies")
    given = options.parse_args()
    is_python = given.language == "python"
    known = [*(attacks.PYTHON if is_python else attacks.JAVASCRIPT), *_MARKING_AGAIN]
    if foreign := set(given.attacks or ()) - set(known):
        options.error(f"{min(foreign)} is not an attack on {given.language}; see --language")
    wanted = set(given.attacks or known)
    names = ["none", *(name for name in known if name in wanted)]

    whole = Corpus.of((PYTHON_PROJECTS if is_python else PACKAGES)[: given.projects])
    sizes = {name: function_lines(name, text) for name, text in whole.texts.items()}
    texts = {name: text for name, text in whole.texts.items() if sizes[name][0] >= given.lines}
    if not texts:
        options.error(f"no file has {given.lines} lines inside functions")
    found, copies = measure(whole.holding(texts), names, given.keys, given.strength)

    report = Report(given.output, f"robustness-{given.language}")
    report.keep("lines inside functions, all and of code", {name: sizes[name] for name in texts})
    report.keep("log10 p", found)
    report.table(
        f"{len(texts)} files with {given.lines} or more lines inside functions, {given.keys} keys",
        [{"Attack": name, **detection(found[name], found[_UNMARKED])} for name in names],
    )
    if given.copydetect:
        from evaluation import fingerprints

        report.table("copydetect, given the originals", fingerprints.compared(texts, copies))


if __name__ == "__main__":
    main()
