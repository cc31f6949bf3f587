"""One run of `codemark mark`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.progress import Progress
from codemark.base.textfile import decode_any
from codemark.gate.gate import Gate
from codemark.gate.jobs import FileJob, Proposal
from codemark.gate.opening import open_gate
from codemark.guided.stage import Guide
from codemark.marking import saving
from codemark.marking.copying import Copy
from codemark.marking.fixes.unmarking import Originals
from codemark.marking.listing import Listing
from codemark.marking.outcome import results_of
from codemark.marking.request import Request
from codemark.marking.results import MarkResult
from codemark.marking.selection import Selection
from codemark.models.choice import ModelChoice
from codemark.project import copies, ledger
from codemark.project.config import STATE_FOLDER
from codemark.project.discovery import shown
from codemark.project.git import sparse
from codemark.project.ledger import normalised
from codemark.project.locking import state_lock
from codemark.project.record import RECORD_FILE, Record
from codemark.registry.store import REGISTRY_FILE, Registry
from codemark.rewrite.stage import allow_untested, rewrite
from codemark.scheme.space import SCHEME, UNTAGGED, Signal

_SURELY_MARKED = -6.0


def select(request: Request, record: str | None = None) -> tuple[Signal, Selection]:
    """The signal to write, and the units that lack it. `record` stands in for that file."""
    request.validate()
    root, key = request.root, request.key
    frequency = UNTAGGED if request.tag is None else ledger.claim(root, key, request.tag)
    left_out = copies.remembered(root) + ([request.output] if request.output else [])
    hidden = sparse.hidden(root) if request.paths else []
    if state := [path for path in hidden if path.parent == root / STATE_FOLDER]:
        if not request.check or request.diff:
            raise CodemarkError(
                f"the sparse checkout lacks {STATE_FOLDER}; add it with `git sparse-checkout add`"
            )
        if record is None and root / RECORD_FILE in state:
            record = decode_any(sparse.contents(root, state)[root / RECORD_FILE])
    recorded = Record(root, key, frequency, record)
    opting_in = request.named and not request.check
    selection = Selection(root, request.config, recorded, left_out, request.force, opting_in)
    for path in request.paths:
        selection.add(path, named=request.named)
    unseen = [path for path in hidden if any(map(path.is_relative_to, request.paths))]
    selection.add_hidden(unseen, read=request.check and not request.diff)
    return Signal(key, frequency, request.config.family), selection


def _give_way(
    files: Sequence[FileJob], gate: Gate, record: Record, offered: frozenset[str]
) -> None:
    """Keep a form that a linter has changed back, or the two hooks would take turns for ever."""
    undone = [
        (job, Proposal(job.original))
        for file in files
        for job in file.pending
        if job.changed and all(step.rule != "names" for step in job.accepted.steps)
        if record.digest(job.accepted.text, file.language.reader.scanner) in offered
    ]
    gate.admit(undone, lambda: None)


def _refuse_stale_names(selection: Selection, originals: Originals) -> None:
    """Such a unit must not enter the record, so that every check goes on failing."""
    found = [
        f"{shown(file.path)}:{job.unit.line} {job.unit.name} uses `{old}`, which marking "
        + (f"renamed to `{new}`" if new else "took away")
        for file in selection.files
        for job in file.pending
        for old, new in originals.stale_names(file, job.unit).items()
    ]
    if found:
        raise CodemarkError(
            "; ".join(found) + ". Use the new name if it is the same variable, and another if it "
            "is not; `codemark pick` applies a fix without this trouble"
        )


def _save(
    request: Request,
    selection: Selection,
    contents: Mapping[Path, bytes],
    listing: Listing,
    guide: Guide | None,
    copy: Copy | None,
    originals: Originals,
) -> None:
    if request.tag:  # First, so that no copy exists that the ledger does not know of.
        ledger.enter(request.root, request.key, request.tag)
    if request.output or request.config.strength > 0:
        entries = listing.entries(
            selection.files,
            guide.choices if guide else lambda job: [],
            in_place=not request.output,
            marked_before=guide is not None and guide.earlier_log10_p <= _SURELY_MARKED,
        )
        listing.registry.add(entries)
    if request.output and request.tag:
        copies.remember(request.root, request.output)
    if copy:
        copy.write(contents)
    elif request.config.strength > 0 and selection.files:
        with state_lock(request.root):
            originals.add(selection.files, contents)
            saving.write_in_place(selection, contents)
            originals.file.keep(selection.record.saved)


def run(request: Request, progress: Progress) -> MarkResult:
    config, key = request.config, request.key
    progress.stage("Reading")
    signal, selection = select(request)
    contents = {file.path: file.text.raw for file in selection.files}
    sources = [file.text.source for file in selection.files]
    model = ModelChoice(
        config, sources, progress.notice, endpoint_is_named=request.endpoint_is_named
    )
    suite = guide = None
    if request.diff or not request.check:
        registry = Registry(request.root / REGISTRY_FILE, key)
        listing = Listing(request.root, registry, selection.record)
        originals = Originals(request.root, key, selection.record)
        _refuse_stale_names(selection, originals)
        copy = Copy(request, request.output, selection, signal) if request.output else None
        if copy and not request.diff:
            copy.check(progress)
        selection.survey()
        if files := [file for file in selection.files if file.open_units]:
            project = selection.project
            with model, open_gate(project, files, key, request.run_tests, progress) as gate:
                rewriting = config.mode == "rewrite"
                if rewriting and gate.suite is None:
                    allow_untested(files, bool(request.output) and not request.run_tests, progress)
                progress.stage("Loading the model")
                model.prepare()
                if rewriting:
                    in_place = not (request.output or request.diff)
                    rewrite(files, gate, signal, model, project, key, progress, in_place=in_place)
                guide = Guide(files, project, signal, model, progress)
                guide.mark(gate, selection.marked_elsewhere(whole=not request.output))
                if request.offered:
                    _give_way(files, gate, selection.record, request.offered)
                contents |= gate.contents()
                suite = gate.suite
        if not request.diff:
            _save(request, selection, contents, listing, guide, copy, originals)

    log10_p, results = results_of(request, selection, contents, signal, suite, progress)
    return MarkResult(
        scheme=SCHEME,
        key_fingerprint=key.fingerprint,
        model=None if request.check and not request.diff else model.name,
        mode=config.mode,
        tag=request.tag and normalised(request.tag),
        test_command=suite.command if suite else None,
        log10_p=log10_p,
        files=results,
        profile=config.profile,
    )
