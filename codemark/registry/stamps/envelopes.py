"""The unsigned wrapping of an authority's reply, in DER.

rfc3161-client refuses a reply whose certificates are not sorted, as OpenSSL's are not. No signature
covers their order, so they can be rearranged.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

_SEQUENCE, _OBJECT_ID, _FIRST_OPTION = 0x30, 0x06, 0xA0
_GRANTED, _WITH_CHANGES = b"\x02\x01\x00", b"\x02\x01\x01"


class Refused(ValueError):
    """The reply is in order, and holds no token."""


def _bounds(data: bytes, at: int) -> tuple[int, int]:
    """Where the content of the element at this offset starts and ends."""
    size, start = data[at + 1], at + 2
    if size & 0x80:
        start += size & 0x7F
        size = int.from_bytes(data[at + 2 : start])
    if start + size > len(data):
        raise ValueError("cut short")
    return start, start + size


def _parts(element: bytes) -> list[bytes]:
    (at, end), parts = _bounds(element, 0), []
    while at < end:
        parts.append(element[at : (at := _bounds(element, at)[1])])
    return parts


def _joined(tag: int, parts: Iterable[bytes]) -> bytes:
    content = b"".join(parts)
    size = len(content).to_bytes((len(content).bit_length() + 7) // 8 or 1)
    return bytes([tag, *[0x80 | len(size)] * (len(content) > 0x7F)]) + size + content


def rewrapped(data: bytes, certificates: Callable[[list[bytes]], Iterable[bytes]] = set) -> bytes:
    """A reply in strict DER, from a reply or a bare token. Raises ValueError or IndexError."""
    parts = _parts(data)
    if parts[0][0] != _OBJECT_ID:
        status = _parts(parts[0])[0]
        if status[:2] == _GRANTED[:2] and status not in (_GRANTED, _WITH_CHANGES):
            raise Refused(f"the authority refused the request, with status {status[2]}")
        parts = _parts(parts[1])
    kind, content = parts
    fields = [
        _joined(field[0], sorted(certificates(_parts(field))))
        if field[0] == _FIRST_OPTION
        else field
        for field in _parts(_parts(content)[0])
    ]
    token = _joined(_SEQUENCE, [kind, _joined(_FIRST_OPTION, [_joined(_SEQUENCE, fields)])])
    return _joined(_SEQUENCE, [_joined(_SEQUENCE, [_GRANTED]), token])
