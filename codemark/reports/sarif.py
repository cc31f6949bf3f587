"""SARIF 2.1.0, as GitHub's code scanning takes it.

Many can read an alert. So it holds no code, and nothing about single choices, not even how many
agree: that would tell a copier whether an edit had removed one.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from codemark.base.phrases import inert
from codemark.base.version import __version__
from codemark.reports import wording
from codemark.reports.findings import copies_of
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import VerifiedFile

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_MOST_RESULTS = 5000
"""GitHub shows no more."""
_CURE = "Remove the code, or confirm that it may be here."
_ACCEPT = " `codemark verify --accept` stops a known copy from being reported."
# Alerts are tracked by these ids, so they never change.
_RULES = {
    "marked-copy": ("error", "Copy of registered code that carries the mark", _CURE + _ACCEPT),
    "marked-code": ("error", "Code that carries the mark", _CURE),
    "unproven-copy": (
        "warning",
        "Copy of registered code, too short or too changed to show the mark",
        _CURE + _ACCEPT,
    ),
    "unmarked-copy": (
        "warning",
        "Copy of an unmarked version of registered code",
        f"{wording.LOOKS_UNMARKED} {_CURE}{_ACCEPT}",
    ),
}


class _Alert(NamedTuple):
    rule: str
    uri: str
    first: int
    last: int
    message: str
    identity: str = ""
    """What stays the same when the code moves within its file."""


def _uri(file: VerifiedFile) -> str:
    """Relative to the repository if it was read from git, and else to the working folder."""
    name = file.path
    if file.commit:
        name = name.partition(f"@{file.commit[:12]}/")[2] or name
    path = Path(os.path.abspath(name))
    if not path.is_relative_to(Path.cwd()):
        return path.as_uri()
    return quote(os.fsencode(path.relative_to(Path.cwd()).as_posix()))


def _alerts(examination: Examination) -> Iterator[_Alert]:
    result = examination.result
    # A few lines that count only beside another copy deserve no alert of their own.
    copies = [one for one in copies_of(examination) if one.located.stands_alone]
    taken: dict[int, list[tuple[int, int]]] = {}
    for one in copies:
        copy = one.copy
        lines = copy.start_line, copy.end_line
        taken.setdefault(one.file, []).append(lines)
        message = (
            f"This code {wording.OUTCOMES[copy.outcome]}. "
            f"It is {copy.similarity:.0%} like {copy.unit} in {copy.source}."
        )
        identity = json.dumps([copy.source, copy.unit])
        yield _Alert(
            f"{copy.outcome}-copy", _uri(result.files[one.file]), *lines, message, identity
        )
    if result.verdict != "marked":
        return
    has_shown = any(one.copy.outcome == "marked" for one in copies)
    for index, file in enumerate(result.files):
        for span in file.spans if file.verdict == "marked" else ():
            has_shown, lines = True, (span.start_line, span.end_line)
            if not any(a <= lines[1] and lines[0] <= b for a, b in taken.get(index, ())):
                yield _Alert("marked-code", _uri(file), *lines, "This code carries your mark.")
    if not has_shown:
        strongest = min(result.files, key=lambda file: file.log10_p)
        message = (
            "The files that were searched carry your mark when taken together. "
            "This one is the closest, and proves nothing alone."
        )
        yield _Alert("marked-code", _uri(strongest), 1, 1, message)


def _plain(message: str) -> str:
    """In SARIF, brackets make a link and braces a placeholder."""
    return re.sub(r"[{}]", r"\g<0>\g<0>", re.sub(r"[\\\[\]]", r"\\\g<0>", inert(message)))


def _result(alert: _Alert, occurrence: int) -> dict[str, Any]:
    digest = hashlib.sha256(alert.identity.encode()).hexdigest()[:32]
    region = {"startLine": alert.first, "endLine": alert.last}
    return {
        "ruleId": alert.rule,
        "ruleIndex": list(_RULES).index(alert.rule),
        "level": _RULES[alert.rule][0],
        "message": {"text": _plain(alert.message)},
        "locations": [
            {"physicalLocation": {"artifactLocation": {"uri": alert.uri}, "region": region}}
        ],
        "partialFingerprints": {"codemarkUnit/v1": f"{digest}:{occurrence}"},
    }


def _results(alerts: list[_Alert]) -> list[dict[str, Any]]:
    seen: Counter[tuple[str, str]] = Counter()
    numbers = {}
    for alert in sorted(alerts, key=lambda alert: alert.first):
        seen[alert.uri, alert.identity] += 1
        numbers[alert] = seen[alert.uri, alert.identity]
    # Not by strength, which would rank the copies by how much of the mark each has.
    ranked = sorted(alerts, key=lambda alert: (list(_RULES).index(alert.rule), alert))
    return [_result(alert, numbers[alert]) for alert in ranked[:_MOST_RESULTS]]


def log(examination: Examination) -> str:
    result, alerts = examination.result, list(dict.fromkeys(_alerts(examination)))
    notes = []
    if (more := len(alerts) - _MOST_RESULTS) > 0:
        notes.append(f"{more:,} more results were left out; --json lists them all.")
    if result.skipped:
        notes.append(f"Files that were skipped: {len(result.skipped):,}. --json says why.")
    rules = [
        {
            "id": rule,
            "name": rule.title().replace("-", ""),
            "shortDescription": {"text": title},
            "fullDescription": {"text": f"{title}."},
            "help": {"text": advice},
            "defaultConfiguration": {"level": level},
        }
        for rule, (level, title, advice) in _RULES.items()
    ]
    notifications = [{"level": "note", "message": {"text": note}} for note in notes]
    run = {
        "tool": {"driver": {"name": "codemark", "version": __version__, "rules": rules}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "results": _results(alerts),
        "properties": {"verdict": result.verdict, "accepted": result.accepted},
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"
