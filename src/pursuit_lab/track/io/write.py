"""A track as a clean CSV file, which reads back point for point."""

from __future__ import annotations

import numpy as np

from pursuit_lab.files import PathLike, write_atomically
from pursuit_lab.track.io.delimited import FORMAT, SIGNATURE
from pursuit_lab.track.path import Track


def save_track(track: Track, path: PathLike) -> None:
    """Metres and m/s, to six decimal places."""
    parts = {"x_m,y_m": track.xy, "v_mps": track.speeds, "w_tr_right_m,w_tr_left_m": track.widths}
    columns = {names: values for names, values in parts.items() if values is not None}
    table = np.round(np.column_stack(list(columns.values())), 6) + 0.0  # adding 0.0 turns -0.0 into 0.0
    head = [f"# {SIGNATURE} {FORMAT}", "# closed" if track.closed else "# open", ",".join(columns)]
    write_atomically(path, "\n".join([*head, *(",".join(map(repr, row)) for row in table.tolist()), ""]))
