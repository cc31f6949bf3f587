"""Mark texts of about 300 words from Python's own documentation, and measure their detection."""

from __future__ import annotations

import difflib
import tempfile
import textwrap
from pathlib import Path
from pydoc_data.topics import topics

from codemark import Key
from codemark.languages.prose import Paragraphs
from codemark.models.similarity import Similarity
from codemark.project.config import Config
from codemark.rewrite.sentences import sentences
from codemark.scheme.tokenised import PROSE
from evaluation.common import codemark, parser
from evaluation.measures import auroc_interval
from evaluation.writing import model_flags

_WORDS = 300


def _texts() -> list[str]:
    """Consecutive paragraphs of running text, each used once, in pieces of just over 300 words."""
    marking = Paragraphs(PROSE, ".txt")
    assert marking is not None
    source = "\n\n".join(topics.values()).encode()
    paragraphs = dict.fromkeys(
        " ".join(u.text(source).decode().split()) for u in marking.units(source)
    )
    texts = [""]
    for paragraph in paragraphs:
        texts += [""] * (len(texts[-1].split()) >= _WORDS - 20)
        texts[-1] += textwrap.fill(paragraph, 79, break_on_hyphens=False) + "\n\n"
    return texts[:-1]


def _sentences(texts: list[str]) -> list[str]:
    paragraphs = (" ".join(paragraph.split()) for text in texts for paragraph in text.split("\n\n"))
    return [sentence for paragraph in paragraphs for sentence in sentences(paragraph)]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--endpoint", metavar="URL", help="as for `codemark mark`")
    options.add_argument("--texts", type=int, default=10)
    options.add_argument("--show", action="store_true", help="print each changed sentence")
    arguments = options.parse_args()
    texts, key = _texts(), Key.generate()
    with tempfile.TemporaryDirectory() as name:
        paths = [Path(name) / f"{number:03}.txt" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        chosen = paths[: arguments.texts]
        before = [f["log10_p"] for f in codemark(key, "verify", *paths, cwd=Path(name))["files"]]
        flags = ("--mode", "rewrite", "--prose", *model_flags(arguments))
        result = codemark(key, "mark", *chosen, *flags, cwd=Path(name))
        after = [f["log10_p"] for f in codemark(key, "verify", *chosen, cwd=Path(name))["files"]]
        marked = [path.read_text() for path in chosen]
    judge = Similarity(Config().similarity_model, None)
    similarities = [judge(*pair) for pair in zip(texts, marked, strict=False)]
    words = sum(len(text.split()) for text in marked) / len(marked)
    reworded = sum(file["units_rewritten"] for file in result["files"])
    paragraphs = sum(text.count("\n\n") for text in marked)
    print(
        f"{len(marked)} texts of {words:.0f} words, {reworded} of {paragraphs} paragraphs reworded"
    )
    old, now = (_sentences(group) for group in (texts[: len(marked)], marked))
    changes = [line for line in difflib.ndiff(old, now) if line[0] in "+-"]
    print(f"{sum(line[0] == '-' for line in changes)} of {len(old)} sentences reworded")
    print(f"similarity: mean {sum(similarities) / len(marked):.3f}, least {min(similarities):.3f}")
    print(f"AUROC against {len(before)} unmarked: {auroc_interval(after, before).decimal()}")
    print(f"log10 p: {sorted(after)}")
    if arguments.show:
        print(*changes, sep="\n")


if __name__ == "__main__":
    main()
