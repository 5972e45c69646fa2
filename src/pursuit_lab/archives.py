"""The one reader and the one writer of zip and tar files. Reading is bounded: a small file can unpack to any size."""

from __future__ import annotations

import gzip
import io
import os
import stat
import struct
import tarfile
import zipfile
import zlib
from contextlib import suppress
from functools import partial
from typing import Any, Callable, Iterator, Mapping, NamedTuple

from pursuit_lab.errors import InputError, require
from pursuit_lab.files import MB

try:
    from lzma import LZMAError
except ImportError:  # a Python may be built without it, and must still read tracks
    LZMAError = EOFError  # type: ignore[assignment,misc]

GZIP, ZIP, ZSTD = b"\x1f\x8b", b"PK\x03\x04", b"\x28\xb5\x2f\xfd"
TAR_CODECS = {GZIP: "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}
_BAD_DATA = (zipfile.BadZipFile, tarfile.TarError, zlib.error, LZMAError, struct.error, EOFError)
DAMAGE = (*_BAD_DATA, OSError, ValueError, OverflowError, RuntimeError)  # what a damaged or locked archive raises


class Entry(NamedTuple):
    name: str  # as the archive has it, so it is not safe to use as a path
    size: int  # as declared; -1 for a folder, a link or a device
    open: Callable[[], Any]


class UnboundedCompression(ValueError):
    """zipfile bounds what Deflate expands to, but not what the other methods do."""


class ByteBudget:
    """Counts unpacked bytes, over any number of streams. Past the limit it raises `refusal`."""

    def __init__(self, limit: int, refusal: InputError | None = None):
        self.limit, self.used, self._refusal = limit, 0, refusal

    def take(self, count: int) -> None:
        self.used += count
        if self.used > self.limit:
            raise self._refusal or InputError(f"It is over the limit of {self.limit / MB:g} MB when unpacked.")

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
        return ByteBudget(limit).unpack(gzip, data)
    except EOFError as error:
        raise InputError("Its gzip data ends early. Copy the file again.") from error
    except (OSError, zlib.error) as error:
        raise InputError(f"Its gzip data is damaged ({error}).") from error


def unzip(data: bytes, limit: int) -> dict[str, bytes]:
    """The files of a zip archive, without those that macOS adds."""
    try:
        files = [each for each in zip_entries(io.BytesIO(data)) if each.size >= 0 and "__MACOSX" not in each.name]
        ByteBudget(limit).take(sum(each.size for each in files))  # what it declares is refused at once
        budget = ByteBudget(limit)
        return {each.name: b"".join(budget.pieces(each.open())) for each in files}
    except UnboundedCompression as error:
        raise InputError("It is a zip archive with an unusual compression. Unpack it first.") from error
    except DAMAGE as error:
        raise InputError(f"It is a zip archive or a spreadsheet that is damaged or locked ({error}).") from error


def zip_entries(file: Any, guess_utf8: bool = False, any_method: bool = False) -> list[Entry]:
    """In the order in which they are stored. Canvas and macOS write UTF-8 names without saying so: `guess_utf8`."""
    archive, found = zipfile.ZipFile(file), []

    def opened(item: zipfile.ZipInfo) -> Any:
        if not any_method and item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise UnboundedCompression
        return archive.open(item)

    for item in sorted(archive.infolist(), key=lambda item: item.header_offset):
        name = item.filename
        if guess_utf8 and not item.flag_bits & 0x800:
            with suppress(UnicodeError):
                name = name.encode("cp437").decode()
        plain = not name.endswith(("/", "\\")) and not stat.S_ISLNK(item.external_attr >> 16)
        found.append(Entry(name, item.file_size if plain else -1, partial(opened, item)))
    return found


def entries(file: Any, read: ByteBudget, skipped: ByteBudget, salvage_bytes: int) -> Iterator[Entry]:
    """Of a zip or a tar, by its content. A damaged one yields what is whole, and then raises one of DAMAGE.

    `skipped` pays for what is unpacked only to get past it. Of a cut-off zip, `salvage_bytes` are looked through.
    """
    file.seek(0)
    start = file.read(6)
    file.seek(0)
    codec = next((name for magic, name in TAR_CODECS.items() if start.startswith(magic)), None)
    stream: Any = _Metered(require(codec, "This archive").open(file) if codec else file, read, skipped)
    if start.startswith(b"PK"):
        try:
            yield from zip_entries(stream)
        except zipfile.BadZipFile:
            yield from _whole_files_of(stream, salvage_bytes)
            raise
    else:
        archive = tarfile.TarFile(fileobj=stream)
        for item in archive:
            yield Entry(item.name, item.size if item.isreg() else -1, partial(archive.extractfile, item))
        while codec and stream.read(MB):  # the checksum is at the very end
            pass


def zipped(files: Mapping[str, bytes]) -> bytes:
    """The same files give the same bytes. A script, which begins with #!, may be run once it is unpacked."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(files.items()):
            item = zipfile.ZipInfo(name)
            item.create_system = 3  # Unix, so that the modes count
            item.external_attr = (stat.S_IFREG | (0o755 if content.startswith(b"#!") else 0o644)) << 16
            archive.writestr(item, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def tarred(files: Mapping[str, bytes]) -> bytes:
    """A .tar.gz. The same files give the same bytes."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=tarfile.PAX_FORMAT) as archive:
        for name, content in sorted(files.items()):
            item = tarfile.TarInfo(name)
            item.size = len(content)
            archive.addfile(item, io.BytesIO(content))
    return gzip.compress(buffer.getvalue(), mtime=0)


class _Metered:
    """A stream whose reads and seeks are charged to budgets."""

    def __init__(self, stream: Any, read: ByteBudget, skipped: ByteBudget):
        self._stream, self._read, self._skipped, self.tell = stream, read, skipped, stream.tell
        self._packed = not isinstance(stream, (io.BytesIO, io.BufferedReader))  # then a seek unpacks all on its way

    def read(self, size: int = -1) -> bytes:
        room = self._read.limit - self._read.used + 1
        data: bytes = self._stream.read(min(size, room) if size >= 0 else room)
        self._read.take(len(data))
        return data

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if self._packed and whence == os.SEEK_SET:
            self._skipped.take(offset - self.tell() if offset >= self.tell() else max(offset, 0))
        return int(self._stream.seek(offset, whence))

    def seekable(self) -> bool:
        return True


def _whole_files_of(file: Any, room: int) -> Iterator[Entry]:
    """Of a zip that is cut off before its directory, by the header in front of each file (PKWARE's APPNOTE, 4.3.7)."""
    file.seek(0)
    data, at = file.read(room), 0
    header = struct.Struct("<4s2xHH4xIIIHH")
    while data[at : at + 4] == ZIP:
        _, flags, method, crc, packed, _, name_length, extra_length = header.unpack_from(data, at)
        name = data[at + header.size : at + header.size + name_length]
        start = at + header.size + name_length + extra_length
        content, at = data[start : start + packed], start + packed
        if method == zipfile.ZIP_DEFLATED:
            inflater, content, at = zlib.decompressobj(-15), b"", start
            while not inflater.eof and at < len(data) and len(content) < room:
                piece = data[at : at + 65536]
                content += inflater.decompress(piece, room - len(content))
                at += len(piece) - len(inflater.unused_data)
        if flags & 8:  # the checksum and sizes follow the data
            at += 4 if data[at : at + 4] == b"PK\7\x08" else 0
            crc, at = struct.unpack_from("<I", data, at)[0], at + 12
        room -= len(content)
        if zlib.crc32(content) != crc or room <= 0:
            return
        path = name.decode("utf-8" if flags & 0x800 else "cp437")
        yield Entry(path, -1 if path.endswith(("/", "\\")) else len(content), partial(io.BytesIO, content))
