"""The clinic's key: where it is kept, and the encryption and keyed hashes that are made with it."""

import base64
import hmac
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from pcgweb.clinic.location import KEY_FILE, clinic_folder
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.settings import Settings

_KEY_BYTES, _NONCE_BYTES = 32, 12


class Key:
    """AES-256-GCM and HMAC-SHA-256, each with a key of its own from HKDF."""

    def __init__(self, secret: bytes) -> None:
        self._cipher = AESGCM(HKDF(SHA256(), _KEY_BYTES, None, b"pcgweb encryption").derive(secret))
        self._mac_key = HKDF(SHA256(), _KEY_BYTES, None, b"pcgweb index").derive(secret)
        self.fingerprint = self.digest("fingerprint", "")

    def encrypt(self, content: bytes, context: str) -> bytes:
        """`context` names the row, so that a value that was moved to another row does not decrypt."""
        nonce = os.urandom(_NONCE_BYTES)
        return nonce + self._cipher.encrypt(nonce, content, context.encode())

    def decrypt(self, stored: bytes, context: str) -> bytes:
        try:
            return self._cipher.decrypt(stored[:_NONCE_BYTES], stored[_NONCE_BYTES:], context.encode())
        except (InvalidTag, ValueError):
            raise PcgError(
                "damaged_record", english("A record of the clinic is damaged. Restore it from a backup.")
            ) from None

    def digest(self, purpose: str, text: str) -> str:
        return hmac.digest(
            self._mac_key, f"{purpose}:{text}".encode(errors="backslashreplace"), "sha256"
        ).hex()

    def term(self, text: str) -> int:
        """A word as the blind index holds it."""
        return int(self.digest("term", text)[:15], 16)


def read_key(settings: Settings) -> Key:
    path = clinic_folder(settings) / KEY_FILE
    try:
        text = settings.clinic_key.get_secret_value().encode() if settings.clinic_key else path.read_bytes()
    except OSError as error:
        raise PcgError(
            "missing_key",
            english(
                "The clinic's key cannot be read from {path}: {cause}. Put the key back there, or set "
                "PCGWEB_CLINIC_KEY to it. A new key could not open the records.",
                path=path,
                cause=error.strerror,
            ),
        ) from None
    with suppress(ValueError):
        if len(secret := base64.b64decode(text.strip(), b"-_", validate=True)) == _KEY_BYTES:
            return Key(secret)
    raise wrong_key(settings)


def wrong_key(settings: Settings) -> PcgError:
    place = "PCGWEB_CLINIC_KEY" if settings.clinic_key else clinic_folder(settings) / KEY_FILE
    return PcgError(
        "wrong_key",
        english(
            "The key in {place} is not this clinic's. Use the key that the clinic was made with, "
            "which is 32 bytes in base64.",
            place=place,
        ),
    )


def create_key(settings: Settings) -> None:
    """Writes a key, whole or not at all, unless there is one."""
    folder = clinic_folder(settings)
    if settings.clinic_key or (folder / KEY_FILE).exists():
        return
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        file.write(base64.b64encode(os.urandom(_KEY_BYTES)) + b"\n")
        file.flush()
        os.fsync(file.fileno())
    Path(file.name).rename(folder / KEY_FILE)
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
