"""Reads members of a zip that anybody may have made: in memory, by name, and never past a limit."""

import io
import re
import zipfile
import zlib

from pcgweb.errors import PcgError
from pcgweb.language import english

_MAX_MEMBERS = 100
_ESCAPE = re.compile(r"^[/\\]|^[A-Za-z]:|(^|[/\\])\.\.($|[/\\])")
# What zipfile raises for damaged headers, beside its own error.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError)


def refusal(problem: str) -> PcgError:
    advice = english("Save or copy it again.")
    return PcgError("bad_exam", f"{problem} {advice}")


def damaged(cause: str) -> PcgError:
    """As `refusal`, from a part of a sentence, which cannot be translated."""
    return refusal(f"This exam file is damaged: {cause}.")  # not translated


class Archive:
    def __init__(self, data: bytes) -> None:
        # zipfile builds an object for every entry before any of them can be looked at.
        if data.count(b"PK\x01\x02") > _MAX_MEMBERS:
            raise PcgError(
                "bad_exam", english("This zip holds too many files to be an exam. Choose a .pcg file.")
            )
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_ERRORS:
            raise refusal(english("This exam file is damaged: it is incomplete.")) from None
        self.names = self._zip.namelist()
        if any(map(_ESCAPE.search, self.names)):
            raise refusal(english("This exam file is damaged: it names a file outside itself."))
        if len(set(self.names)) < len(self.names):
            raise refusal(english("This exam file is damaged: it holds two files of one name."))

    def read(self, name: str, max_bytes: int) -> bytes:
        if name not in self.names:
            raise refusal(english("This exam file is damaged: {name} is missing.", name=name))
        member = self._zip.getinfo(name)
        if member.file_size > max_bytes:
            raise PcgError(
                "too_large",
                english("{name} in this exam file unpacks to more than an exam can hold.", name=name),
            )
        # zipfile cannot bound the output of the other methods.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise refusal(
                english("This exam file is damaged: {name} is packed by an unknown method.", name=name)
            )
        try:
            with self._zip.open(member) as file:
                return file.read(member.file_size + 1)
        except _ZIP_ERRORS:
            raise refusal(
                english("This exam file is damaged: {name} cannot be unpacked.", name=name)
            ) from None
