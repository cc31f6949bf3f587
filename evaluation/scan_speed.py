"""Time the whole `codemark verify` process against two other tools, and at ten times the input.

A first run starts with an empty cache and fills it; a repeated run follows it.
The others are timed after their imports. Install them without letting pip fetch torch again:

    pip install --no-deps --target DIR waterfall==0.3.4 copydetect==0.5.0
    pip install --target DIR matplotlib
"""

from __future__ import annotations

import argparse
import compileall
import contextlib
import json
import keyword
import os
import re
import statistics
import string
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import psutil

import codemark
from codemark import Key, native
from codemark.scheme.python.syntax import parse_tree
from codemark.verifying.cache import OFF_VARIABLE
from evaluation.corpora import standard_library

_KEYWORDS = {word.encode() for word in keyword.kwlist}


def disguised(source: bytes, shift: int) -> bytes:
    """The same code with other long words, so that its carriers are new ones."""
    letters = string.ascii_lowercase.encode()
    table = bytes.maketrans(letters, letters[shift:] + letters[:shift])
    return re.sub(
        rb"\b[a-z_]{4,}", lambda m: m[0] if m[0] in _KEYWORDS else m[0].translate(table), source
    )


def verify(target: Path, cache: Path, *, watch: bool = False) -> tuple[float, int]:
    """Seconds, and with `watch` the most bytes that it and its workers held together."""
    command = [sys.executable, "-m", "codemark", "verify", "--blind", "--json", str(target)]
    ours = {"CODEMARK_KEY": Key.generate().secret.hex(), "XDG_CACHE_HOME": str(cache)}
    environment = {**os.environ, **ours, OFF_VARIABLE: ""}
    with tempfile.TemporaryFile() as output:
        began, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, env=environment, stdout=output)
        while watch and process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                parent = psutil.Process(process.pid)
                peak = max(peak, sum(p.memory_info().rss for p in [parent, *parent.children()]))
            time.sleep(0.05)
        process.wait()
        seconds = time.perf_counter() - began
        output.seek(0)
        if skipped := json.load(output)["skipped"]:
            sys.exit(f"files were skipped: {skipped}")
    return seconds, peak


def first_and_repeated(target: Path) -> tuple[float, float]:
    """The median seconds of each, in five pairs of runs."""
    pairs = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as cache:
            pairs.append([verify(target, Path(cache))[0] for _ in range(2)])
            if not any(Path(cache).iterdir()):
                sys.exit("verify kept its cache elsewhere, so no run is known to be a first one")
    first, repeated = map(statistics.median, zip(*pairs, strict=True))
    return first, repeated


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def rivals(folder: Path, files: list[Path]) -> dict[str, float]:
    sys.path.append(str(folder))
    from copydetect import CodeFingerprint, defaults

    window = defaults.GUARANTEE_THRESHOLD - defaults.NOISE_THRESHOLD + 1
    copydetect = timed(
        lambda: [CodeFingerprint(str(file), defaults.NOISE_THRESHOLD, window) for file in files]
    )
    from waterfall.WatermarkerBase import Watermarker

    watermarker = Watermarker(tokenizer="openai-community/gpt2", id=1)
    texts = [file.read_text("utf-8") for file in files]
    return {"waterfall": timed(lambda: watermarker.verify(texts)), "copydetect": copydetect}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rivals", type=Path, metavar="DIR", help="where the two are installed")
    arguments = parser.parse_args()
    compileall.compile_dir(codemark.__path__[0], quiet=1)  # As installing it does.
    files = standard_library(top_level=True)
    sources = [file.read_bytes() for file in files]
    megabytes = sum(map(len, sources)) / 1e6

    def report(name: str, seconds: float, note: str = "", size: float = megabytes) -> None:
        print(f"{name:<24}{seconds:7.2f} s {size / seconds:6.2f} MB/s  {note}", flush=True)

    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as cache:
        top = Path(scratch)
        for copy in range(10):
            (top / str(copy)).mkdir()
            for file, source in zip(files, sources, strict=True):
                (top / str(copy) / file.name).write_bytes(disguised(source, copy))
        cores = len(psutil.Process().cpu_affinity())
        reader = "compiled" if native.python_reader() else "not compiled"
        print(f"{len(files)} files, {megabytes:.2f} MB, {cores} cores, {reader}")
        one = top / "0" / "shlex.py"
        single = first_and_repeated(one)[0]
        report("codemark, one file", single, size=one.stat().st_size / 1e6)
        ours, again = first_and_repeated(top / "0")
        report("codemark", ours, "median of 5")
        report("codemark, repeated", again, "median of 5")
        tenfold, peak = verify(top, Path(cache), watch=True)
        note = f"{tenfold / ours:.1f} times as long, in {peak / 1e6:.0f} MB"
        report("codemark, ten times", tenfold, note, 10 * megabytes)
    report("tree-sitter, one core", timed(lambda: [parse_tree(s) and None for s in sources]))
    for name, seconds in (rivals(arguments.rivals, files) if arguments.rivals else {}).items():
        note = f"codemark is {seconds / ours:.1f} times as fast, {seconds / again:.1f} if repeated"
        report(name, seconds, note)


if __name__ == "__main__":
    main()
