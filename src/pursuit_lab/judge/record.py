"""The run record: a result, its trace, and all that a replay needs. docs/records.md describes the format."""

from __future__ import annotations

import json
import zlib
from dataclasses import dataclass, field
from typing import Any, Callable, Iterable, Iterator, Mapping, Optional

import numpy as np

from pursuit_lab import __version__
from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, PathLike, read_bytes, write_atomically
from pursuit_lab.judge.result import Result
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.pictures import MAX_OVERLAYS
from pursuit_lab.schema import build, check_format, convert
from pursuit_lab.sim.faults import Fault, FaultKind
from pursuit_lab.sim.loop import COLUMNS
from pursuit_lab.vehicle.base import Vehicle

FORMAT = 1
MAX_BYTES = 500 * MB
ROWS_AT_ONCE = 4096


@dataclass(frozen=True)
class Record:
    scenario: Scenario
    simulator: str
    controller: str
    result: Result
    trace: Mapping[str, np.ndarray]  # by `trace_columns`
    done_step: int | None = None  # the step at which the controller returned None
    fault: Fault | None = None
    signals: Mapping[str, np.ndarray] = field(default_factory=dict)  # task.log: rows of (step, value)
    points: Mapping[str, np.ndarray] = field(default_factory=dict)  # task.mark: rows of (step, x, y)
    cause: tuple[str, str] | None = None  # of its failure, where a grader has found one: a tag and words. Not stored
    overlays: Mapping[int, str] = field(default_factory=dict)  # task.show, by step, as pictures.py packs it

    @property
    def commands(self) -> np.ndarray:
        """Row i is the pair that was held from state i to state i + 1."""
        return np.column_stack([self.trace[f"cmd_{name}"] for name in self.scenario.scene.vehicle.commands])[:-1]

    def to_dict(self) -> dict[str, Any]:
        return self._document(_listed)

    def _document(self, table: Callable[[np.ndarray], Any]) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": __version__,
            "result": self.result.to_dict(),
            "simulator": self.simulator,
            "controller": self.controller,
            "rules_hash": self.scenario.rules_hash,
            **self.scenario.to_dict(),
            "done_step": self.done_step,
            "fault": self.fault.what if self.fault else None,
            **({"fault_kind": self.fault.kind.value} if self.fault else {}),
            "trace": {name: table(column) for name, column in self.trace.items()},
            "signals": {name: table(_finite_rows(rows)) for name, rows in self.signals.items()},
            "points": {name: table(_finite_rows(rows)) for name, rows in self.points.items()},
            **({"overlays": {str(step): each for step, each in self.overlays.items()}} if self.overlays else {}),
        }

    def save(self, path: PathLike) -> None:
        """Write JSON, gzipped if the name ends in .gz."""
        pieces = (text.encode() for text in _json_pieces(self._document(np.asarray)))
        write_atomically(path, _gzipped(pieces) if str(path).endswith(".gz") else pieces)

    def __repr__(self) -> str:
        return f"<Record of {self.controller} on {self.scenario.assignment}. {self.result.detail}>"

    def _repr_html_(self) -> str:
        """A notebook shows the report in the record's place."""
        from pursuit_lab.report.page import inline_page

        return inline_page(self)

    @classmethod
    def from_dict(cls, values: Any, where: str) -> Record:
        """Check the shape of a record. Whether what it says is true is another matter."""
        if not isinstance(values, dict) or "trace" not in values:
            raise InputError(f"{where} is not a run record. Make one with: pursuit run ASSIGNMENT --out FILE")
        check_format(values.get("format"), FORMAT, where)
        scenario = Scenario.from_dict(values, where)
        try:
            trace = {name: _table(values["trace"][name], 0) for name in trace_columns(scenario.scene.vehicle)}
            if len({len(column) for column in trace.values()}) != 1 or not len(trace["t"]):
                raise ValueError("the trace's columns are empty or differ in length")
            fault = convert(Optional[str], values["fault"], f"{where}: fault")
            return cls(
                scenario,
                convert(str, values["simulator"], f"{where}: simulator"),
                convert(str, values["controller"], f"{where}: controller"),
                build(Result, values["result"], f"{where}: result"),
                trace,
                convert(Optional[int], values["done_step"], f"{where}: done_step"),
                None if fault is None else Fault(fault, kind=FaultKind(values.get("fault_kind", "other"))),
                {name: _table(rows, 2) for name, rows in values["signals"].items()},
                {name: _table(rows, 3) for name, rows in values["points"].items()},
                overlays=_overlays(values.get("overlays", {})),
            )
        except KeyError as error:
            raise InputError(f"{where}: the key {error} is missing.") from error
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"{where} is damaged: {error}.") from error


def trace_columns(vehicle: Vehicle) -> list[str]:
    """The loop's columns, with the commands named for the vehicle: cmd_v and cmd_w, or cmd_speed and cmd_steer."""
    return [*COLUMNS[:-2], *(f"cmd_{name}" for name in vehicle.commands)]


def load_record(path: PathLike) -> Record:
    return Record.from_dict(decode(read_bytes(path, "run record", MAX_BYTES), str(path)), str(path))


def decode(data: bytes, where: str, limit: int = MAX_BYTES, loads: Callable[[bytes], Any] = json.loads) -> Any:
    """The JSON in a record's bytes, gzipped or not. It never unpacks more than `limit` bytes."""
    try:
        if data.startswith(b"\x1f\x8b"):
            unzip = zlib.decompressobj(wbits=31)
            data = unzip.decompress(data, limit + 1)
            if len(data) <= limit and not unzip.eof:
                raise ValueError("the gzip data ends early")
        if len(data) > limit:
            raise InputError(f"{where} is over the limit of {limit / MB:g} MB when unpacked.")
        return loads(data)
    except (zlib.error, ValueError, RecursionError) as error:
        raise InputError(f"{where} is not a whole run record; it is truncated or not JSON ({error}).") from error


def _table(values: Any, width: int) -> np.ndarray:
    """A finite column (width 0), or finite rows of `width` numbers."""
    table = np.array(values, dtype=float)
    table = table.reshape(0, width) if width and not table.size else table
    if table.ndim == 0 or table.shape[1:] != ((width,) if width else ()) or not np.isfinite(table).all():
        raise ValueError("a column is not a list of finite numbers")
    return table


def _overlays(values: Any) -> dict[int, str]:
    if len(values) > MAX_OVERLAYS or not all(isinstance(each, str) for each in values.values()):
        raise ValueError(f"the overlays are not up to {MAX_OVERLAYS} texts")
    return {int(step): each for step, each in values.items()}


def _finite_rows(rows: np.ndarray) -> np.ndarray:
    finite = np.isfinite(rows).all(axis=1)
    return rows if finite.all() else rows[finite]


def _listed(table: np.ndarray) -> list[Any]:
    """A column, or rows that begin with a step's number."""
    return list(table.tolist()) if table.ndim == 1 else [[int(step), *rest] for step, *rest in table.tolist()]


def _json_pieces(value: Any) -> Iterator[str]:
    """JSON a little at a time. As Python's lists and then as text, a trace takes seven times its own memory."""
    if isinstance(value, dict):
        for index, (key, item) in enumerate(value.items()):
            yield f"{',' if index else '{'}{json.dumps(key)}:"
            yield from _json_pieces(item)
        yield "}" if value else "{}"
    elif isinstance(value, np.ndarray):
        for first in range(0, len(value), ROWS_AT_ONCE):
            yield ("," if first else "[") + next(_json_pieces(_listed(value[first : first + ROWS_AT_ONCE])))[1:-1]
        yield "]" if len(value) else "[]"
    else:
        yield json.dumps(value, separators=(",", ":"), allow_nan=False)


def _gzipped(pieces: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(5, wbits=31)
    yield from map(packer.compress, pieces)
    yield packer.flush()
