"""What follows from the secret: subkeys, the fingerprint, and each tag's frequency."""

import hmac
import unicodedata
from dataclasses import dataclass, field

SIZE = 1 << 23
"""|V_w|. Frequencies are odd, so each one permutes the space and keeps opposites opposite."""
FREQUENCIES = SIZE // 4
"""The odd numbers below |V_w| / 2. The cosine cannot tell k from |V_w| - k."""


@dataclass(frozen=True)
class Secret:
    secret: bytes = field(repr=False)

    @property
    def fingerprint(self) -> str:
        """A public name for the key, long enough that no second key can be found to match."""
        return self.derive("fingerprint").hex()

    def derive(self, purpose: str) -> bytes:
        """An independent subkey for each purpose."""
        label = b"codemark/1/" + purpose.encode("utf-8", "surrogateescape")
        return hmac.digest(self.secret, label, "sha256")


def spelling_of(tag: str) -> str:
    """The one spelling of a tag: composed accents, and single spaces between its words."""
    return " ".join(unicodedata.normalize("NFC", tag).split())


def frequency_of(key: Secret, tag: str) -> int:
    """The paper's k_p: any frequency but that of untagged code."""
    number = int.from_bytes(key.derive(f"tag/{spelling_of(tag)}"), "big")
    return 2 * (number % (FREQUENCIES - 1)) + 3
