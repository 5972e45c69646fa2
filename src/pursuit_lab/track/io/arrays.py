"""NumPy's own files, `.npy` and `.npz`. Nothing in them is unpickled."""

from __future__ import annotations

import io
from typing import Mapping

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.track.io.names import meaning, names_a_position
from pursuit_lab.track.io.table import Table, Tell, check_count, chosen, counted, upright

MAGIC = b"\x93NUMPY"


def read_npy(data: bytes, tell: Tell) -> Table:
    return _table(_array(data), tell)


def read_npz(members: Mapping[str, bytes], tell: Tell, source: str | None) -> Table:
    """An array for each column, or one table among other arrays."""
    arrays = {name[: -len(".npy")]: np.squeeze(_array(data)) for name, data in members.items()}
    columns = {name: each for name, each in arrays.items() if each.ndim == 1 and not each.dtype.names}
    if not source and names_a_position(list(columns)):
        lengths = {len(each) for name, each in columns.items() if meaning(name).role in ("x", "y", "lat", "lon")}
        if len(lengths) > 1:
            raise InputError(f"Its arrays of coordinates differ in length: {sorted(lengths)}.")
        names = [name for name, each in columns.items() if len(each) in lengths and each.dtype.kind in "iuf"]
        return _table(np.array([columns[name] for name in names]).T, tell, names)
    tables = {name: each for name, each in arrays.items() if each.ndim == 2 or each.dtype.names}
    if not tables:
        raise InputError("It has no array with a row for each point, and no arrays named x and y.")
    return _table(tables[chosen({name: len(each) for name, each in tables.items()}, source, "array", tell)], tell)


def _array(data: bytes) -> np.ndarray:
    """A view of the bytes, so a header that claims a vast size allocates nothing."""
    file, npy = io.BytesIO(data), np.lib.format
    try:
        read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, by_column, dtype = read_header(file)
        if dtype.hasobject:
            raise InputError("It holds pickled Python objects, which are not safe to load. Save an array of floats.")
        values = np.frombuffer(data, dtype, int(np.prod(shape)), file.tell())
        return np.asarray(values.reshape(shape, order="F" if by_column else "C"))
    except InputError:
        raise
    except Exception as error:  # the header is parsed as Python text, which fails in many ways
        raise InputError(f"Its NumPy data is damaged or cut short ({str(error)[:100]}).") from error


def _table(array: np.ndarray, tell: Tell, names: list[str] | None = None) -> Table:
    array = np.squeeze(array)
    if array.dtype.names and array.ndim == 1:
        names = [name for name in array.dtype.names if array[name].ndim == 1 and array[name].dtype.kind in "iuf"]
        array = np.array([array[name] for name in names]).T
    if array.ndim != 2 or array.dtype.kind not in "iuf" or not array.size:
        raise InputError(
            f"It is an array of {array.dtype} with the shape {array.shape}. A track has a row for each point."
        )
    array = array if names else upright(array, tell)
    check_count(len(array))
    tell(f"Read {counted(len(array), 'row')} of a NumPy array.")
    return Table(np.where(np.isfinite(array), array.astype(float), np.nan), names)
