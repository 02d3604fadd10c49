"""Random tokens, and the hashes that are stored in their place."""

import hashlib
import secrets


def new_token() -> str:
    """256 random bits, safe in a URL or a cookie. A page makes one for each invited browser."""
    return secrets.token_urlsafe(32)


def new_id() -> str:
    return secrets.token_hex(8)


def token_hash(token: str) -> str:
    # A token is too random to be guessed, so it needs neither salt nor a slow hash.
    return hashlib.sha256(token.encode(errors="backslashreplace")).hexdigest()
