"""The secrets of a share: its link, the person's key and each listener's key."""

import hashlib
import secrets

TOKEN_BYTES = 16


def new_token() -> str:
    # Hexadecimal, since messengers cut a link that ends in a hyphen and format one with underscores.
    return secrets.token_hex(TOKEN_BYTES)


def digest(token: str) -> bytes:
    """What a token is kept and looked up as."""
    return hashlib.sha256(token.encode(errors="replace")).digest()
