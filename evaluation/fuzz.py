"""Fuzz the scanners, the carrier readers and the archive reader.

Inputs are mutations of real code and real archives, and long repetitions that provoke quadratic
time. With --atheris, libFuzzer's coverage guides the mutations. A crash ends the run, and the
input is left in the file that is named first.
"""

from __future__ import annotations

import argparse
import contextlib
import faulthandler
import gzip
import io
import json
import random
import sys
import tarfile
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from codemark.languages import by_suffix
from codemark.verifying import archives, limits, reading
from codemark.verifying.passages import cleaned_lines, readable
from codemark.verifying.suspects import Suspect
from evaluation.corpora import standard_library

SUFFIXES = (".py", ".js", ".ts", ".tsx", ".java", ".c", ".rb", ".lua", ".md", ".html", ".ipynb", "")
_SPICE = [
    *b'( ) [ ] { } \'\'\' """ \' " ` ``` \\ /* // ${ => := : , ; . < > @ # f" 0x 1e'.split(),
    *(b"\n", b"\r", b"\t", b"\n    ", b"\x00", b"\xff\xfe", b"\xef\xbb\xbf", b"\xe2\x80"),
    *(b"def f(", b" if ", b" else ", b"lambda ", b"not ", b"function ", b"return ", b"<script>"),
    *(b"x = 1\n", b"a if b else ", b"\n@@ -1 +1 @@\n", b"# coding: hex\n", b"0x" + b"f" * 70),
]
_SCRIPT = b"""function total(items, limit = 3) {
  let count = 0; const seen = new Set(), re = /[/]"/g;
  for (const [index, item] of items.entries()) {
    if (!item.ok && count > limit) { continue; } else { count += item.size ? 1 : `${index}`; }
  }
  try { return items.map((entry: Entry): number => <b>{entry.id}</b>); } catch (err) { throw err; }
}
class Box<T> { #held; get value() { var result; if (this.a) result = 1; else result = 2; } }
"""


def check_text(data: bytes, suffix: str) -> None:
    if language := by_suffix(suffix):
        tokens = language.scanner.scan(data)
        for start, token in zip(tokens.starts.tolist(), tokens.text, strict=True):
            assert token and data.startswith(token, start)
    with contextlib.suppress(reading.Unread):
        carriers = reading.read(data, suffix, True)[1]
        lines = len(cleaned_lines(*readable(data, suffix) or ("", suffix), True)) + 1
        assert len(np.unique(carriers.digest)) == len(carriers)
        assert np.all((carriers.line >= 1) & (carriers.line <= carriers.end_line))
        assert np.all(carriers.end_line <= lines)


def check_archive(data: bytes) -> None:
    for found in archives.contents("a", io.BytesIO(data), len(data)):
        assert not isinstance(found, Suspect) or len(found.data) <= limits.FILE_BYTES


def text_seeds(chance: random.Random) -> list[bytes]:
    sources = [path.read_bytes() for path in chance.sample(standard_library(top_level=True), 60)]
    code = [s[(at := chance.randrange(len(s))) : at + 2500] for s in sources]
    cell = {"cell_type": "code", "source": code[0].decode("latin-1").splitlines(keepends=True)}
    wrapped = [json.dumps({"cells": [cell]}).encode(), b"> ```python\n" + code[1] + b"\n```\n"]
    return [*code, *[_SCRIPT] * 30, *wrapped * 4]


def archive_seeds() -> list[bytes]:
    def as_zip(data: bytes, method: int) -> bytes:
        with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
            for name in ("a.js", "é/b"):
                archive.writestr(zipfile.ZipInfo(name), data, method)
        return stream.getvalue()

    def as_tar(data: bytes, compression: str) -> bytes:
        with tarfile.open(fileobj=(stream := io.BytesIO()), mode=f"w:{compression}") as archive:  # type: ignore[call-overload]
            entry = tarfile.TarInfo("é" * 99)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
        return stream.getvalue()

    plain = [as_zip(_SCRIPT, method) for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)]
    plain += [as_tar(_SCRIPT, kind)[:3072] for kind in ("", "bz2", "xz")]
    plain.append(gzip.compress(plain[2], mtime=0))
    return plain + [as_zip(inner, zipfile.ZIP_STORED) for inner in plain]


def mutated(seeds: list[bytes], chance: random.Random, *, in_place: bool = False) -> bytes:
    data = bytearray(chance.choice(seeds))
    for _ in range(chance.choice((1, 2, 4, 16))):
        at, size = chance.randrange(len(data) + 1), chance.choice((1, 2, 4, 40))
        if in_place and chance.random() < 0.9:
            data[at : at + size] = chance.choice((chance.randbytes(size), b"\xff" * size))
            continue
        other = chance.choice(seeds)
        start = chance.randrange(len(other))
        choices = (b"", other[start : start + 80], chance.choice(_SPICE), chance.randbytes(1))
        data[at : at + size * chance.randrange(2)] = chance.choice(choices)
    return bytes(data)


def repetition(chance: random.Random) -> bytes:
    unit = b"".join(chance.choices(_SPICE, k=chance.choice((1, 2, 3))))
    opening = chance.choice((b"", b"def f():\n    y = ", b"function f() { let y = "))
    return opening + unit * (20_000 // len(unit))


def _guided(seconds: float, seeds: list[bytes], check: Callable[[bytes], None]) -> None:
    import atheris

    for name, module in list(sys.modules.items()):
        if name.startswith("codemark.") or name in ("zipfile", "tarfile"):
            owners = [module, *(v for v in vars(module).values() if isinstance(v, type))]
            for value in (value for owner in owners for value in vars(owner).values()):
                if hasattr(value, "__code__") and value.__module__ == name:
                    atheris.instrument_func(value)
    corpus = Path(tempfile.mkdtemp())
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed)
    flags = [f"-max_total_time={seconds:.0f}", f"-timeout={limits.FILE_SECONDS:.0f}"]
    atheris.Setup([sys.argv[0], str(corpus), f"-artifact_prefix={corpus}/", *flags], check)
    atheris.Fuzz()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="default: 60")
    parser.add_argument("--atheris", choices=("text", "archives"))
    arguments = parser.parse_args()
    chance = random.Random()
    texts, packed = text_seeds(chance), archive_seeds()
    for suffix in SUFFIXES:
        check_text(_SCRIPT, suffix)
    if arguments.atheris == "archives":
        _guided(arguments.seconds, packed, check_archive)
    elif arguments.atheris:
        seeds = [bytes([number]) + text for number, text in enumerate(texts)]
        _guided(
            arguments.seconds,
            seeds,
            lambda data: check_text(data[1:], SUFFIXES[sum(data[:1]) % len(SUFFIXES)]),
        )

    last = Path(tempfile.mkdtemp()) / "input"
    print(last, flush=True)
    faulthandler.enable()
    end, rounds, slowest = time.monotonic() + arguments.seconds, 0, (0.0, "", b"")
    while time.monotonic() < end:
        rounds += 1
        faulthandler.dump_traceback_later(limits.FILE_SECONDS, exit=True)
        last.write_bytes(data := mutated(packed, chance, in_place=True))
        check_archive(data)
        last.write_bytes(data := mutated(texts, chance) if rounds % 50 else repetition(chance))
        suffix = chance.choice((".py", ".ts", chance.choice(SUFFIXES)))
        began = time.process_time()
        check_text(data, suffix)
        slowest = max(slowest, (time.process_time() - began, suffix, data[:60]))
    faulthandler.cancel_dump_traceback_later()
    print(f"{rounds:,} texts and {rounds:,} archives passed; the slowest: {slowest}")


if __name__ == "__main__":
    main()
