"""The `waterfall` package's verifier beside codemark's, on unmarked standard-library modules.

Its score is a mean of cosines, with no p-value. Here it is scaled to a z-value as if the tokens
were independent. Install it as evaluation.scan_speed says.
"""

from __future__ import annotations

import importlib
import importlib.util
import random
import sys
from pathlib import Path

import numpy as np
from scipy.stats import norm

from codemark import Key
from codemark.scheme.table import Channel
from evaluation.common import experiment, positive
from evaluation.corpora import standard_library
from evaluation.measures import LEVELS, Floats
from evaluation.report import Report, Row
from evaluation.texts import Suspects


def _waterfall_z(texts: list[str], keys: int) -> Floats:
    module = importlib.import_module("waterfall.WatermarkerBase")
    verifier = module.Watermarker(tokenizer="openai-community/gpt2", id=1)
    scores = verifier.verify(texts, id=random.sample(range(10**6), keys), k_p=[1])[:, :, 0]
    tokens = np.array([len(verifier.tokenizer.encode(text)) for text in texts])
    return np.asarray(scores * np.sqrt(2 * tokens)[:, None], np.float64)


def _row(name: str, z: Floats, log10_p: Floats) -> Row:
    shares = {f"Share at 1e{level}": f"{np.mean(log10_p <= level):.3f}" for level in LEVELS}
    return {"Verifier": name, "Standard deviation of z": f"{z.std():.2f}", **shares}


def main() -> None:
    options = experiment(__doc__, keys=10)
    options.add_argument("--rivals", type=Path, metavar="DIR", help="where it is installed")
    options.add_argument("--files", type=positive, default=30, help="a random sample")
    given = options.parse_args()
    sys.path += [str(given.rivals)] if given.rivals else []
    if not importlib.util.find_spec("waterfall"):
        options.error("waterfall is not installed; name its folder with --rivals")
    modules = standard_library(top_level=True)
    drawn = random.sample(modules, min(given.files, len(modules)))
    texts = {path.name: path.read_text("utf-8") for path in drawn}

    theirs = _waterfall_z(list(texts.values()), given.keys)
    suspects = Suspects(texts)
    files = [file for _ in range(given.keys) for file in suspects.finding(Key.generate()).files]
    ours = np.array([file.tally.z(*Channel) for file in files])
    Report(given.output, "waterfall-verifier").table(
        f"{len(texts)} unmarked files, {given.keys} keys",
        [
            _row("waterfall", theirs, norm.logsf(theirs) / np.log(10)),
            _row("codemark", ours, np.array([file.log10_p for file in files])),
        ],
    )


if __name__ == "__main__":
    main()
