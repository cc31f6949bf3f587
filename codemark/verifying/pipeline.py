"""One run of `codemark verify`."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from codemark.carriers.reader import read_carriers
from codemark.carriers.table import Channel
from codemark.errors import CodemarkError
from codemark.keys import Key
from codemark.languages import language_for
from codemark.languages.generic import BY_SUFFIX
from codemark.signal.space import SCHEME, UNTAGGED, Permutation
from codemark.textfile import decode_any
from codemark.verifying.results import ChannelEvidence, Span, VerifiedFile, VerifyResult
from codemark.verifying.scan import Scan
from codemark.verifying.verdicts import verdict


def run(targets: Sequence[str], key: Key, alpha: float) -> VerifyResult:
    read = []
    for target in targets:
        if not os.path.exists(target):
            raise CodemarkError(f"{target} does not exist; check the path")
        for path in sorted(Path(target).rglob("*")) if os.path.isdir(target) else [Path(target)]:
            language = language_for(path) or BY_SUFFIX.get(path.suffix.lower())
            if language and path.is_file():
                data = path.read_bytes()
                carriers = read_carriers(decode_any(data).encode(), language).distinct()
                read.append((str(path), language.name, hashlib.sha256(data).hexdigest(), carriers))
    scan = Scan([entry[3] for entry in read])
    finding = scan.weigh(scan.positions(Permutation(key)), UNTAGGED)
    files = [
        VerifiedFile(
            path,
            verdict(e.log10_p, e.tally, alpha),
            round(e.log10_p, 3),
            tuple(Span(s.start_line, s.end_line, round(s.log10_p, 3)) for s in e.spans),
            language,
            sha256,
        )
        for (path, language, sha256, _), e in zip(read, finding.files, strict=True)
    ]
    tally = finding.tally
    channels = [ChannelEvidence(c.name.lower(), tally.counts[c], tally.log10_p(c)) for c in Channel]
    found = verdict(finding.log10_p, tally, alpha)
    return VerifyResult(
        SCHEME, key.fingerprint, found, finding.log10_p, alpha, None, (*files,), (), (*channels,)
    )
