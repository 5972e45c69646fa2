"""Decompression that stops at a limit, since a small file can unpack to any size."""

from __future__ import annotations

import gzip
import io
import zlib
from typing import Any, Iterator

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB

GZIP, ZSTD = b"\x1f\x8b", b"\x28\xb5\x2f\xfd"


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
