"""Ask for a token, and check one. Import this late: its libraries are slow to load."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import rfc3161_client as tsp
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any
from codemark.registry.stamps.envelopes import Refused, rewrapped

_UNREADABLE = (
    *(ValueError, IndexError, KeyError, TypeError, OverflowError, UnsupportedAlgorithm),
    *(x509.InvalidVersion, x509.DuplicateExtension, x509.UnsupportedGeneralNameType),
)


class Token(NamedTuple):
    """One whose signature holds."""

    digest: str
    time: datetime.datetime
    authority: str
    nonce: int | None
    is_trusted: bool


def request(message: bytes, *, nonce: bool) -> tsp.TimeStampRequest:
    return tsp.TimestampRequestBuilder(message, tsp.HashAlgorithm.SHA256, nonce).build()


def certificates_in(path: Path) -> list[x509.Certificate]:
    data = path.read_bytes()
    try:
        if "-----BEGIN" in (text := decode_any(data)):
            return x509.load_pem_x509_certificates(text.encode(errors="replace"))
        return [x509.load_der_x509_certificate(data)]
    except _UNREADABLE:
        raise CodemarkError(
            f"{path} holds no certificate; give the authority's root certificate, as PEM or DER"
        ) from None


def _signer(reply: tsp.TimeStampResponse) -> x509.Certificate | None:
    (info,) = reply.signed_data.signer_infos
    for data in reply.signed_data.certificates:
        found = x509.load_der_x509_certificate(data)
        if (found.issuer, found.serial_number) == (info.issuer, info.serial_number):
            return found
    return None


def _holds(reply: tsp.TimeStampResponse, roots: Sequence[x509.Certificate]) -> bool:
    verifier = tsp.VerifierBuilder(roots=list(roots)).build()
    try:
        return verifier.verify(reply, reply.tst_info.message_imprint.message)
    except tsp.VerificationError:
        return False


def _is_signed_by(signer: x509.Certificate, reply: tsp.TimeStampResponse) -> bool:
    """The library checks a signature only with its chain, so a throwaway root stands in for it."""
    key = ec.generate_private_key(ec.SECP256R1())
    issued = x509.CertificateBuilder(
        issuer_name=signer.issuer,
        not_valid_before=signer.not_valid_before_utc.replace(tzinfo=None),
        not_valid_after=signer.not_valid_after_utc.replace(tzinfo=None),
    )
    root = issued.subject_name(signer.issuer).public_key(key.public_key())
    root = root.serial_number(x509.random_serial_number())
    root = root.add_extension(x509.BasicConstraints(True, None), True)
    leaf = issued.subject_name(x509.Name.from_rfc4514_string("CN=stand-in"))
    leaf = leaf.public_key(signer.public_key()).serial_number(signer.serial_number)
    for extension in signer.extensions:
        if isinstance(extension.value, x509.ExtendedKeyUsage):
            leaf = leaf.add_extension(extension.value, extension.critical)
    stand_in = leaf.sign(key, hashes.SHA256()).public_bytes(Encoding.DER)
    reply = tsp.decode_timestamp_response(rewrapped(reply.as_bytes(), lambda _: [stand_in]))
    return _holds(reply, [root.sign(key, hashes.SHA256())])


def check(data: bytes, trusted: Sequence[x509.Certificate]) -> Token:
    """Raises ValueError with the reason why this is no token, or a broken one."""
    try:
        reply = tsp.decode_timestamp_response(rewrapped(data))
        info, signer = reply.tst_info, _signer(reply)
        if signer and _is_signed_by(signer, reply):
            is_trusted = signer in trusted or (bool(trusted) and _holds(reply, trusted))
            imprint = info.message_imprint
            is_sha256 = imprint.hash_algorithm.dotted_string == tsp.verify.SHA256_OID
            digest, name = imprint.message.hex() * is_sha256, signer.subject.rfc4514_string()
            return Token(digest, info.gen_time, name, info.nonce, is_trusted)
    except Refused:
        raise
    except _UNREADABLE:
        raise ValueError("it is not a readable RFC 3161 token") from None
    if signer is None:
        raise ValueError("it lacks the certificate of the authority that signed it")
    raise ValueError("its signature does not hold")
