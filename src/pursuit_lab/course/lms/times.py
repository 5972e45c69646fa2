"""Times as course systems and staff write them."""

from __future__ import annotations

import re
import warnings
from datetime import datetime

from pursuit_lab.errors import require


def written_time(text: str) -> datetime | None:
    """With the year first or the month in English, and the hour. Anything else is None: 03/04 has two readings."""
    if not re.search(r"^\s*\d{4}[-/]\d\d?[-/]\d|[A-Za-z]{3}.*\b\d{4}\b", text) or not re.search(r"\d:\d\d", text):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # of a zone such as IST, which several places use
            time: datetime = require("dateutil.parser", "Reading times").parse(text)
        time.utcoffset()
    except (ValueError, OverflowError, Warning):
        return None
    return time
