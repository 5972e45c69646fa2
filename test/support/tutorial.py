"""The tutorial, as blocks to follow."""

import re

from support.runs import ROOT

# Where the tutorial's words put each piece of code, as a pattern for the text that it replaces.
PLACES = [
    r'    raise NotImplementedError\("TODO 1.*\n',
    r".*\n.*\n\Z",
    r"(?=    curvature = 2 \* left / squared_distance)",
]


def tutorial_blocks():
    """(sh, python or text; its content), in order."""
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.M | re.S)
