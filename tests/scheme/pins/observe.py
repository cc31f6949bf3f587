"""What scheme 1 makes of a text, as digests that can be stored."""

import functools
import hashlib
import tarfile
from pathlib import Path

from codemark.languages import by_suffix
from codemark.scheme.reader import read_carriers

HERE = Path(__file__).parent
COLUMNS = ("digest", "channel", "variant", "line", "end_line", "unit", "oddity")


@functools.cache
def archive(name):
    with tarfile.open(HERE / f"{name}.tar.xz") as opened:
        return {member.name: opened.extractfile(member).read() for member in opened}


def corpus():
    files = archive("corpus")
    return {name: files[name] for name in files if not name.startswith(("LICENCES", "ORIGIN"))}


def short_hash(data):
    return hashlib.sha256(data).hexdigest()[:12]


def columns(source, suffix):
    """The number of carriers in a text, and a hash of each of their columns."""
    carriers = read_carriers(source, by_suffix(suffix))
    hashes = (short_hash(repr(getattr(carriers, name).tolist()).encode()) for name in COLUMNS)
    return {"carriers": len(carriers), **dict(zip(COLUMNS, hashes, strict=True))}
