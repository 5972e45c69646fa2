"""Write a report, as a page or as a figure according to its name."""

from __future__ import annotations

from pathlib import Path
from typing import Sequence

from pursuit_lab.errors import InputError
from pursuit_lab.files import PathLike, check_writable, write_atomically
from pursuit_lab.judge.record import Record

MAX_RUNS = 12
PAGES = (".html", ".htm")
IMAGES = (".png", ".svg", ".pdf")


def check_report(path: PathLike, runs: int = 1, kinds: Sequence[str] = PAGES + IMAGES) -> None:
    """Refuse a report that could not be written, before the work for it is done."""
    check_writable(path)
    if Path(path).suffix.lower() not in kinds:
        raise InputError(f"Cannot tell what to write to {path}. End its name in one of: {', '.join(kinds)}.")
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"A report shows from 1 to {MAX_RUNS} runs, not {runs}.")


def write_report(records: Sequence[Record], path: PathLike, labels: Sequence[str] | None = None) -> None:
    """Several runs are laid over each other and compared with the first. `labels` default to the controllers."""
    check_report(path, len(records))
    names = list(labels or [record.controller for record in records])
    names = [f"{name} ({index + 1})" if names.count(name) > 1 else name for index, name in enumerate(names)]
    suffix = Path(path).suffix.lower()
    if suffix in IMAGES:
        from pursuit_lab.report.figure import image_bytes, run_figure  # Matplotlib is slow to import

        write_atomically(path, image_bytes(run_figure(records, names), suffix))
    else:
        from pursuit_lab.report.page import render_page

        write_atomically(path, render_page(records, names).encode(errors="replace"))
