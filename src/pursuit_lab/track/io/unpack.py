"""Decompression that stops at a limit, since a small file can unpack to any size."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from typing import Any, Iterator

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB

GZIP, ZIP, ZSTD = b"\x1f\x8b", b"PK\x03\x04", b"\x28\xb5\x2f\xfd"


class Allowance:
    """Counts unpacked bytes, over any number of streams."""

    def __init__(self, limit: int):
        self.limit, self.used = limit, 0

    def take(self, count: int) -> None:
        self.used += count
        if self.used > self.limit:
            raise InputError(f"It is over the limit of {self.limit / MB:g} MB when unpacked.")

    def pieces(self, stream: Any) -> Iterator[bytes]:
        with stream:
            while piece := stream.read(MB):
                self.take(len(piece))
                yield piece

    def unpack(self, codec: Any, data: bytes) -> bytes:
        """`codec` is a module with `open`, such as gzip or bz2."""
        return b"".join(self.pieces(codec.open(io.BytesIO(data), "rb")))


def gunzip(data: bytes, limit: int) -> bytes:
    try:
        return Allowance(limit).unpack(gzip, data)
    except EOFError as error:
        raise InputError("Its gzip data ends early. Copy the file again.") from error
    except (OSError, zlib.error) as error:
        raise InputError(f"Its gzip data is damaged ({error}).") from error


def unzip(data: bytes, limit: int) -> dict[str, bytes]:
    """The files of a zip archive, without those that macOS adds."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
            Allowance(limit).take(sum(each.file_size for each in files))  # what it declares is refused at once
            if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in files):
                raise InputError("It is a zip archive with an unusual compression. Unpack it first.")
            allowance = Allowance(limit)
            return {each.filename: b"".join(allowance.pieces(archive.open(each))) for each in files}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"It is a zip archive or a spreadsheet that is damaged or locked ({error}).") from error
