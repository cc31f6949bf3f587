"""The secret key: its fingerprint, its subkeys, and where it is stored."""

from __future__ import annotations

import os
import re
import secrets
from dataclasses import dataclass
from pathlib import Path

from codemark.base.errors import CodemarkError
from codemark.base.textfile import decode_any
from codemark.project.config import Config
from codemark.scheme.secret import Secret

KEY_VARIABLE = "CODEMARK_KEY"


@dataclass(frozen=True)
class Key(Secret):
    """A 256-bit secret (the paper's ID μ). Printing it shows nothing of the secret."""

    def __post_init__(self) -> None:
        if len(self.secret) != 32:
            raise CodemarkError("a key is 32 bytes long; make one with `codemark init`")

    @classmethod
    def generate(cls) -> Key:
        return cls(secrets.token_bytes(32))

    @classmethod
    def from_hex(cls, text: str, origin: str = "the key") -> Key:
        digits = text.strip()
        if not re.fullmatch(r"[0-9a-fA-F]{64}", digits):
            raise CodemarkError(
                f"{origin} must be 64 hex digits; copy the key again, "
                "or make one with `codemark init`"
            )
        return cls(bytes.fromhex(digits))


def key_path(fingerprint: str) -> Path:
    """Where the key with this fingerprint is stored for the current user."""
    from platformdirs import user_config_path

    return user_config_path("codemark", appauthor=False) / "keys" / f"{fingerprint}.key"


def read_key(path: Path) -> Key:
    try:
        data = path.read_bytes()
    except OSError as error:
        # Someone who confuses --key-file with the key itself must not see it in a log.
        looks_secret = re.fullmatch(r"[0-9a-fA-F]{64}", str(path).strip())
        shown = f"(a key belongs in {KEY_VARIABLE})" if looks_secret else path
        raise CodemarkError(f"cannot read the key file {shown}: {error.strerror}") from None
    return Key.from_hex(decode_any(data), f"the key file {path}")


def store_key(key: Key) -> Path:
    """Save the key, readable by its owner only. An existing file is never replaced."""
    path = key_path(key.fingerprint)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except FileExistsError:
        return path
    with os.fdopen(descriptor, "w") as stream:
        stream.write(key.secret.hex() + "\n")
        stream.flush()
        os.fsync(descriptor)
    return path


def find_key(fingerprint: str | None) -> Key:
    """The key in the environment, or else the stored key that the configuration names."""
    if text := os.environ.get(KEY_VARIABLE):
        return Key.from_hex(text, KEY_VARIABLE)
    if fingerprint is None:
        raise CodemarkError(f"no key: run `codemark init` in your project, or set {KEY_VARIABLE}")
    path = key_path(fingerprint)
    if not path.exists():
        raise CodemarkError(
            f"this project's key is not on this machine: ask its owner for it, then set "
            f"{KEY_VARIABLE} or save it as {path}"
        )
    if (key := read_key(path)).fingerprint != fingerprint:
        raise CodemarkError(f"{path} holds another key; restore it from your backup")
    return key


def has_key(fingerprint: str | None) -> bool:
    """Whether `find_key` has anything to find."""
    return bool(os.environ.get(KEY_VARIABLE) or (fingerprint and key_path(fingerprint).exists()))


def verifying_keys(config: Config) -> list[Key]:
    """The current key, then each retired key that is stored on this machine.

    A key in the environment that is not the project's stands alone.
    """
    current = find_key(config.key_fingerprint)
    if config.key_fingerprint not in (None, current.fingerprint):
        return [current]
    retired = dict.fromkeys(config.retired_fingerprints)
    paths = [key_path(old) for old in retired if old != current.fingerprint]
    return [current, *(read_key(path) for path in paths if path.exists())]
