"""Errors that a person can act on. Anything else that escapes is a bug."""


class PcgError(ValueError):
    """Bad input: `code` is for programs, the message says what happened and what to do."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}
