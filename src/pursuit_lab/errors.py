"""Failures that a user can mend. Commands print their message alone and exit with status 2."""

from __future__ import annotations

import importlib
import sys
from types import ModuleType
from typing import Iterable


class PursuitError(Exception):
    """The message gives the cause and the remedy, in one or two lines."""


class InputError(PursuitError):
    """A name, a file or a value is wrong."""


class ComponentError(PursuitError):
    """Something that a run needs is missing or stopped answering. It is never the controller's failure."""


def with_terminal(text: str, otherwise: str = "") -> str:
    """Advice that names a command or an option. A student in the lab has no terminal, and gets the other text."""
    return otherwise if sys.platform == "emscripten" else text


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones."""
    import difflib

    names = sorted(known)
    close = difflib.get_close_matches(str(name), names, n=1)
    guess = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"Unknown {what} {name!r}.{guess} Known: {', '.join(names) or 'none'}.")


def require(module: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = module.split(".")[0]
        package = {"PIL": "pillow", "skimage": "scikit-image"}.get(name, name)
        raise ComponentError(f"{purpose} needs {package}. Install it with: pip install {package}") from error


def line_in(error: BaseException, path: object) -> str:
    """The file's path, with the last of its own lines that the exception passed through."""
    from traceback import extract_tb

    lines = [frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == str(path)]
    if isinstance(error, SyntaxError) and error.filename == str(path):
        lines.append(error.lineno)
    return f"{path}, line {lines[-1]}," if lines else str(path)
