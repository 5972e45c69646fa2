"""Opens any bag: a ROS 1 file, or a ROS 2 folder, `.db3` or `.mcap`, compressed or not. No ROS is needed."""

from __future__ import annotations

import gzip
import io
import re
import shutil
from collections import Counter
from contextlib import ExitStack, closing, contextmanager
from functools import lru_cache, partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Callable, Iterable, Iterator, NamedTuple, Tuple

from pursuit_lab.archives import GZIP, ZSTD, ByteBudget
from pursuit_lab.errors import InputError, PursuitError, require
from pursuit_lab.files import MB, PathLike

MAX_BYTES = 200 * MB
ROS1, SQLITE, MCAP = b"#ROSBAG V", b"SQLite format", b"\x89MCAP"
_PURPOSE = "Reading a bag"
_CODECS = {"bz2": "bz2", "lz4": "lz4.frame", "zstd": "zstandard"}  # the module for each compression

Timed = Iterator[Tuple[float, Any]]


class Topic(NamedTuple):
    """Messages have ROS's own fields. A stamp is the exception: read it with `seconds`."""

    kind: str  # as "nav_msgs/Odometry", in ROS 2 too
    size: int  # messages
    messages: Callable[[], Iterator[Any]]
    timed: Callable[[], Timed] = lambda: iter(())  # each message, after the time in seconds at which it was recorded


def seconds(stamp: Any) -> float:
    """A header's stamp."""
    return float(stamp.sec + stamp.nanosec / 1e9 if hasattr(stamp, "sec") else stamp.secs + stamp.nsecs / 1e9)


def is_bag(path: Path) -> bool:
    """By content. Every folder counts, as does the metadata.yaml in one."""
    if not path.is_file():  # a pipe can be read only once
        return path.is_dir()
    head = _head(path)
    if head.startswith(GZIP):
        head = _head(path, gzip.open)
    return head.startswith((ROS1, SQLITE, MCAP, ZSTD)) or b"rosbag2_bagfile_information" in head


@contextmanager
def open_bag(path: PathLike, max_bytes: int = MAX_BYTES) -> Iterator[dict[str, Topic]]:
    """The topics that have messages, by name. Each can be read any number of times, in the order of recording.

    `max_bytes` limits the size on disk, and again the size unpacked. Every failure is a `PursuitError`.
    """
    files = _files(Path(path))
    if sum(file.stat().st_size for file in files) > max_bytes:
        raise InputError(f"The bag is over the limit of {max_bytes / MB:g} MB. Keep only the topics that are needed.")
    with ExitStack() as stack:
        bag = _Bag(stack, max_bytes)
        with _as_damage():
            for file in files:
                bag.add(file)
        yield {name: bag.topic(name) for name in bag.parts}


class _Part(NamedTuple):
    """A topic's messages in one file."""

    kind: str
    size: int
    read: Callable[[], Timed]


class _Bag:
    def __init__(self, stack: ExitStack, max_bytes: int):
        self.stack = stack
        self.parts: dict[str, list[_Part]] = {}
        self.files, self.chunks = ByteBudget(max_bytes), ByteBudget(max_bytes)

    def add(self, file: Path) -> None:
        head = _head(file)
        if head.startswith((GZIP, ZSTD)):
            packed, file = file, self._scratch() / "unpacked"
            codec = gzip if head.startswith(GZIP) else _codec("zstd")
            with open(file, "wb") as out:
                out.writelines(self.files.pieces(codec.open(packed, "rb")))
            head = _head(file)
        # Where ROS is installed its own reader is at hand, and rosdep has no rosbags.
        ros1 = self._with_rosbag if find_spec("rosbag") and not find_spec("rosbags") else self._ros1
        readers = {ROS1: ros1, SQLITE: self._sqlite, MCAP: self._mcap}
        reader = next((each for magic, each in readers.items() if head.startswith(magic)), None)
        if reader is None:
            raise InputError("It is not a bag. Give a ROS 1 .bag, or a ROS 2 folder, .db3 or .mcap.")
        for name, part in reader(file):
            if part.size:
                self.parts.setdefault(name, []).append(part)

    def topic(self, name: str) -> Topic:
        parts = [part for part in self.parts[name] if part.kind == self.parts[name][0].kind]

        def timed() -> Timed:
            self.chunks.used = 0  # the chunks are unpacked anew for each reading
            with _as_damage():
                for part in parts:
                    yield from part.read()

        kind, size = parts[0].kind.replace("/msg/", "/"), sum(part.size for part in parts)
        return Topic(kind, size, lambda: (message for _, message in timed()), timed)

    def _with_rosbag(self, file: Path) -> Iterator[tuple[str, _Part]]:
        bag = self.stack.enter_context(require("rosbag", _PURPOSE).Bag(str(file)))
        self.files.take(bag.get_compression_info().uncompressed or 0)

        def read(name: str) -> Timed:
            return ((each.timestamp.to_sec(), each.message) for each in bag.read_messages([name]))

        for name, info in bag.get_type_and_topic_info().topics.items():
            yield name, _Part(info.msg_type, info.message_count, partial(read, name))

    def _ros1(self, file: Path) -> Iterator[tuple[str, _Part]]:
        reader = self.stack.enter_context(require("rosbags.rosbag1", _PURPOSE).Reader(file))
        for compression, data in _compressed_chunks(file):  # rosbags would unpack them whatever their size
            self.chunks.unpack(_codec(compression), data)

        def read(connections: list[Any]) -> Timed:
            rows = ((time, raw) for _, time, raw in reader.messages(connections))
            definition = getattr(connections[0].msgdef, "data", connections[0].msgdef)  # a string before rosbags 0.10
            return self._decoded(rows, connections[0].msgtype, "ROS1_NOETIC", definition)

        groups: dict[tuple[str, str], list[Any]] = {}
        for connection in reader.connections:
            groups.setdefault((connection.topic, connection.msgtype), []).append(connection)
        for (name, kind), group in groups.items():
            yield name, _Part(kind, sum(each.msgcount for each in group), partial(read, group))

    def _mcap(self, file: Path) -> Iterator[tuple[str, _Part]]:
        def read(wanted: tuple[str, str, str]) -> Timed:
            rows = [(each.log_time, each.data) for topic, each in self._mcap_messages(file) if topic == wanted]
            return self._decoded(sorted(rows, key=lambda row: row[0]), wanted[1], "ROS2_HUMBLE", wanted[2])

        for topic, size in Counter(topic for topic, _ in self._mcap_messages(file)).items():
            yield topic[0], _Part(topic[1], size, partial(read, topic))

    def _mcap_messages(self, file: Path) -> Iterator[tuple[tuple[str, str, str], Any]]:
        """Each message, after its topic's name, type and definition. We unpack the chunks, to stop at the limit."""
        mcap, kinds = require("mcap.stream_reader", _PURPOSE), require("mcap.records", _PURPOSE)
        schemas: dict[int, tuple[str, str]] = {}
        topics: dict[int, tuple[str, str, str]] = {}
        count = 0
        with open(file, "rb") as stream:
            for outer in mcap.StreamReader(stream, emit_chunks=True).records:
                if isinstance(outer, kinds.Header) and outer.profile != "ros2":
                    raise InputError("It is an MCAP file, but not a ROS 2 bag.")
                is_chunk = isinstance(outer, kinds.Chunk)
                if is_chunk and outer.compression:
                    outer.data, outer.compression = self.chunks.unpack(_codec(outer.compression), outer.data), ""
                for record in mcap.breakup_chunk(outer, validate_crc=True) if is_chunk else [outer]:
                    if isinstance(record, kinds.Message):
                        count += 1
                        yield topics[record.channel_id], record
                    elif isinstance(record, kinds.Statistics) and record.message_count != count:
                        raise ValueError(f"{count} of its {record.message_count} messages were found")
                    elif isinstance(record, kinds.Schema):
                        schemas[record.id] = record.name, record.data.decode(errors="replace")
                    elif isinstance(record, kinds.Channel):
                        topics[record.id] = (record.topic, *schemas.get(record.schema_id, ("", "")))

    def _sqlite(self, file: Path) -> Iterator[tuple[str, _Part]]:
        sqlite3, journal = require("sqlite3", _PURPOSE), Path(f"{file}-wal")
        address = f"{file.absolute().as_uri()}?immutable=1"
        if journal.is_file() and journal.stat().st_size:  # the last messages of a recording that was cut short
            self.files.take(file.stat().st_size + journal.stat().st_size)
            folder = self._scratch()
            shutil.copyfile(journal, folder / "copy-wal")
            address = shutil.copyfile(file, folder / "copy").as_uri()
        database = self.stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if not {"topics", "messages"} <= tables:
            raise InputError("It is a database, but not a ROS 2 bag.")

        def read(number: int, kind: str) -> Timed:
            query = "SELECT timestamp, data FROM messages WHERE topic_id = ? ORDER BY timestamp"
            return self._decoded(database.execute(query, (number,)), kind, "ROS2_HUMBLE", "")

        sizes = dict(database.execute("SELECT topic_id, count(*) FROM messages GROUP BY topic_id"))
        for number, name, kind in database.execute("SELECT id, name, type FROM topics").fetchall():
            yield name, _Part(kind, sizes.get(number, 0), partial(read, number, kind))

    def _decoded(self, rows: Iterable[tuple[int, bytes]], kind: str, distribution: str, definition: str) -> Timed:
        typesys = require("rosbags.typesys", _PURPOSE)
        store = _standard_types(distribution)
        if kind not in store.types:
            if not definition:
                raise InputError(f"The bag does not say what a message of the type {kind} holds.")
            store = typesys.get_typestore(typesys.Stores.EMPTY)
            store.register(typesys.get_types_from_msg(definition, kind))
        for time_ns, raw in rows:
            if distribution.startswith("ROS1"):
                yield time_ns / 1e9, store.deserialize_ros1(raw, kind)
            else:
                plain = self.chunks.unpack(_codec("zstd"), raw) if raw[:4] == ZSTD else raw
                yield time_ns / 1e9, store.deserialize_cdr(plain, kind)

    def _scratch(self) -> Path:
        return Path(self.stack.enter_context(TemporaryDirectory()))


def _files(path: Path) -> list[Path]:
    """A folder's own list of files is not used: it is often lost, or out of date after a file is renamed."""
    if not path.exists():
        raise InputError(f"There is no bag {path}.")
    if path.is_file() and b"rosbag2_bagfile_information" not in _head(path):
        return [path]
    folder = path if path.is_dir() else path.parent
    found = [file for file in folder.iterdir() if re.fullmatch(r"[^.].*\.(db3|mcap)(\.zstd)?", file.name)]
    found = [file for file in found if file.suffix != ".zstd" or file.with_suffix("") not in found]
    if not found:
        raise InputError("It is a folder, but not a ROS 2 bag: it has no .db3 or .mcap file. Name a file.")
    splits = {_split_of(file): file for file in found}
    if len({name for name, _ in splits}) > 1 or len(splits) < len(found):
        raise InputError("The folder holds several recordings. Name one file.")
    return [splits[each] for each in sorted(splits)]


def _split_of(file: Path) -> tuple[str, int]:
    """The recording's name and the file's number in it. rosbag2 writes name_N or N_name_timestamp."""
    stem = re.sub(r"\.(db3|mcap)(\.zstd)?$", "", file.name)
    found = re.fullmatch(r"(?P<number>\d+)_(?P<name>.*)_\d{4}(_\d\d){2}-\d\d(_\d\d){2}", stem)
    found = found or re.fullmatch(r"(?P<name>.*)_(?P<number>\d+)", stem)
    return (found["name"], int(found["number"])) if found else (stem, -1)


def _head(path: Path, opener: Callable[..., Any] = open) -> bytes:
    try:
        with opener(path, "rb") as file:
            return bytes(file.read(64))
    except Exception:  # whoever reads the whole file says why
        return b""


@lru_cache(maxsize=None)
def _standard_types(distribution: str) -> Any:
    typesys = require("rosbags.typesys", _PURPOSE)
    return typesys.get_typestore(typesys.Stores[distribution])


def _codec(compression: str) -> Any:
    return require(_CODECS[compression], _PURPOSE)


def _compressed_chunks(path: Path) -> Iterator[tuple[str, bytes]]:
    """Those that a ROS 1 bag's index lists, by "Bags/Format/2.0" in the ROS wiki. Each comes after its compression."""

    def sized(stream: Any) -> bytes:
        return bytes(stream.read(min(int.from_bytes(stream.read(4), "little"), size)))

    def header() -> dict[bytes, bytes]:
        fields = iter(partial(sized, io.BytesIO(sized(file))), b"")
        return dict(field.partition(b"=")[::2] for field in fields)

    size, starts = path.stat().st_size, set()
    with open(path, "rb") as file:
        file.readline()
        file.seek(int.from_bytes(header()[b"index_pos"], "little"))
        while fields := header():
            sized(file)
            if b"chunk_pos" in fields:
                starts.add(int.from_bytes(fields[b"chunk_pos"], "little"))
        for start in sorted(starts):
            file.seek(start)
            if (compression := header()[b"compression"].decode()) != "none":
                yield compression, sized(file)


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except PursuitError:
        raise
    except Exception as error:  # a damaged bag fails in whichever decoder meets the damage
        raise InputError(
            f"The bag is damaged ({str(error)[:100]}). If recording was cut short, run: rosbag reindex"
            " (ROS 1), or mcap recover (an .mcap file)."
        ) from error
