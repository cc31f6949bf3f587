"""What today's code makes of the stored files, in the shape of `expected.json`."""

import hashlib
import itertools
import json
from pathlib import Path

from codemark import Key
from codemark.evidence.ballots import BLANK, Ballot, Ballots, Lot
from codemark.languages import markable_for, reader_for
from codemark.project.originals import OriginalsFile
from codemark.registry import fingerprints, imprint, lexing, signs
from codemark.registry.store import Registry
from codemark.scheme.secret import frequency_of
from codemark.scheme.space import UNTAGGED, Permutation

HERE = Path(__file__).parent
KEY = Key(b"PUBLIC TEST KEY - NEVER USE THIS")
RETIRED_KEY = Key(b"RETIRED TEST KEY, NEVER USE THIS")
TAG = "Müller & Co"
SCRAPS = {
    "bracket first.py": "(fleece, grade=2), staple = weigh(fleece, grade=staple)\n",
    "lone token.py": "first = 1\n\nsecond\nthird = 3\n",
    "one token.js": "slack: 1",
}
_OF_A_COPY = "path start_line end_line source source_line unit choices agree log10_p outcome"


def expected(section):
    return json.loads((HERE / "expected.json").read_text("utf-8"))[section]


def _digest(value):
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]


def evidence(result):
    """Of the JSON that `verify` prints."""
    rows = ([copy[name] or 0 for name in _OF_A_COPY.split()] for copy in result["copies"])
    copies = [" ".join(map(str, row)) for row in rows]
    return {**{name: result[name] for name in ("verdict", "log10_p", "tag")}, "copies": copies}


def entries(key=KEY):
    return list(Registry(Path(".codemark/registry"), key).entries())


def decoded(entry):
    choices = [(c.rule, c.ballot.lots, c.ballot.private, c.signs) for c in entry.choices]
    contents = _digest([entry.grams.tolist(), choices])
    return f"{entry.path!a} {entry.name} {entry.line} {entry.state.name} {len(choices)} {contents}"


def ballots():
    """The stored ones, a tie between two lots, and every mixture of singles, pairs and a blank."""
    found = [choice.ballot for entry in entries() for choice in entry.choices]
    found.append(Ballot((Lot(1514), Lot(2624)), private=False))
    digests = itertools.count(1)
    for singles, pairs, blanks, private in itertools.product(range(4), range(3), (0, 1), (0, 1)):
        lots = [BLANK] * blanks + [Lot(next(digests)) for _ in range(singles)]
        lots += [Lot(own, side) for own in itertools.islice(digests, pairs) for side in (0, 1)]
        found += [Ballot(tuple(lots), bool(private))] * (len(lots) > 1)
    return found


def picks():
    every, permutation = ballots(), Permutation(KEY)
    found = {
        name: "".join(map(str, Ballots(every).winners(permutation, frequency)))
        for name, frequency in (("untagged", UNTAGGED), ("tagged", frequency_of(KEY, TAG)))
    }
    chances = [[round(b.chance(option), 9) for option in range(len(b.lots))] for b in every]
    return {**found, "chances": _digest(chances)}


def written_signs():
    names = ("row_count", "rowCount", "dur\u00e9e", "dure\u0301e")
    return {
        "names": [signs.of_name(lexing.name_hash(name)) for name in names],
        "forms": [signs.of_form(2**63 + 5, variant) for variant in (0, 1)],
        "gaps": [signs.of_gap(2**31 + 5, is_blank) for is_blank in (False, True)],
    }


def imprint_of(path):
    source, language = path.read_bytes(), markable_for(path)
    reader = language.reader if language else reader_for(path)
    return imprint.take(source, reader.name, *reader.read(source))[0]


def hashes(path):
    taken = imprint_of(path)
    tokens = [taken.tokens[name].tolist() for name in ("hash", "role", "strength", "blanks")]
    shown = [tokens, fingerprints.of_unit(taken).tolist(), sorted(signs.read(taken).items())]
    return dict(zip(("tokens", "fingerprints", "signs"), map(_digest, shown), strict=True))


def originals():
    return list(OriginalsFile(Path.cwd(), KEY).read())


def renames():
    return {f"{one.path} {one.name}": dict(one.taken) for one in originals()}
