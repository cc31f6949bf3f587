"""One run of `codemark stamp`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.project.discovery import shown
from codemark.project.state import STAMPS_FOLDER
from codemark.registry.stamps import authority, manifests, tokens
from codemark.registry.stamps.folder import Stamp, Stamps
from codemark.registry.stamps.manifests import Item, Manifest
from codemark.registry.store import REGISTRY_FILE, lines_of


@dataclass(frozen=True)
class Coverage:
    kind: str
    """`key`, `ledger` or `registry`."""
    count: int
    """Of fingerprints or of lines."""
    stamped: int


@dataclass(frozen=True)
class StampResult:
    """The field names are those of `stamp --json`."""

    stamps: tuple[Stamp, ...]
    coverage: tuple[Coverage, ...]
    token: str | None
    """The file that this run added."""
    request: str | None
    """The file to send to an authority, if none was named and something has no stamp."""


def _accepted(stamps: Stamps, data: bytes, origin: str, *, needs_trust: bool) -> tokens.Token:
    try:
        token = stamps.check(data)
    except ValueError as problem:
        raise CodemarkError(f"{origin} was not saved: {problem}; ask for another") from None
    if needs_trust and not token.is_trusted:
        raise CodemarkError(
            f"{origin} was not saved: its signer, {token.authority}, does not lead to a "
            "certificate given with --trust; give that authority's root certificate"
        )
    return token


def _from_authority(url: str, manifest: Manifest, stamps: Stamps, *, needs_trust: bool) -> Path:
    request = tokens.request(manifest.text.encode(), nonce=True)
    data = authority.ask(url, request.as_bytes())
    token = _accepted(stamps, data, "the authority's reply", needs_trust=needs_trust)
    if (token.digest, token.nonce) != (manifest.digest, request.nonce):
        raise CodemarkError("the authority answered another request than this one; try again")
    return stamps.write(manifest, ".tsr", data)


def _from_file(reply: Path, stamps: Stamps, *, needs_trust: bool) -> Path:
    with reply.open("rb") as stream:
        data = stream.read(authority.LARGEST_REPLY)
    token = _accepted(stamps, data, str(reply), needs_trust=needs_trust)
    if token.digest not in stamps.manifests:
        raise CodemarkError(
            f"{reply} answers no request of this project; run `codemark stamp` for one to send"
        )
    return stamps.write(stamps.manifests[token.digest], ".tsr", data)


def run(
    root: Path,
    fingerprints: Sequence[str],
    url: str | None = None,
    reply: Path | None = None,
    trust: Sequence[Path] = (),
) -> StampResult:
    items = {Item("key", fingerprint) for fingerprint in fingerprints}
    items |= {
        *manifests.of_ledger(root),
        *map(manifests.of_registry, lines_of(root / REGISTRY_FILE)),
    }
    stamps = Stamps(root / STAMPS_FOLDER, trust)
    for name, problem in stamps.later.items():
        raise CodemarkError(f"{shown(stamps.folder / name)}.txt cannot be built on: {problem}")
    manifest = manifests.covering(items, stamps.manifests)
    token = request = None
    if url is not None:
        token = _from_authority(url, manifest, stamps, needs_trust=bool(trust))
    elif reply:
        token = _from_file(reply, stamps, needs_trust=bool(trust))
    elif not items <= stamps.dates.keys():
        # Without a nonce, asking twice writes the same request.
        asked = tokens.request(manifest.text.encode(), nonce=False)
        request = stamps.write(manifest, ".tsq", asked.as_bytes())
    if token:
        stamps = Stamps(stamps.folder, trust)
    coverage = []
    for kind in ("key", "ledger", "registry"):
        own = {item for item in items if item.kind == kind}
        coverage.append(Coverage(kind, len(own), len(own & stamps.dates.keys())))
    return StampResult(
        tuple(stamps.stamps),
        tuple(coverage),
        shown(token) if token else None,
        shown(request) if request else None,
    )
