"""The browser's Python is newer than most staff's, so a file may run in the lab and not in their grader."""

from __future__ import annotations

import ast
import io
import tokenize
from contextlib import suppress
from typing import Any, Sequence


def syntax_error(name: str, source: bytes) -> dict[str, Any] | None:
    """As a mark for the editor."""
    try:
        compile(source, name, "exec", dont_inherit=True)
    except (SyntaxError, ValueError) as error:
        line, why = getattr(error, "lineno", 1) or 1, getattr(error, "msg", error)
        text = f"{name}, line {line}, is not valid Python ({type(error).__name__}: {why})."
        return {"file": name, "line": line, "text": text, "todo": False}
    return None


def newer_syntax(source: str, version: Sequence[int], name: str = "your file") -> str:
    """A warning if the source is valid here, but not in that version of Python."""
    major, minor = version
    try:
        ast.parse(source)
    except (SyntaxError, ValueError):
        return ""  # the run reports it
    try:
        ast.parse(source, feature_version=(major, minor))
        line = _reused_quotes(source) if minor < 12 else 0
        what = "has an f-string with its own quotation mark, or a backslash, inside { }"
    except SyntaxError as error:
        line, what = error.lineno or 1, f"is too new ({error.msg})"
    return f"Warning: the staff's Python {major}.{minor} cannot read {name}. Line {line} {what}." if line else ""


def _reused_quotes(source: str) -> int:
    """The first line like f"{row["x"]}", which `feature_version` lets through; or 0."""
    quotes: list[str] = []  # of the f-strings that are open
    with suppress(tokenize.TokenError, SyntaxError):
        for token in tokenize.generate_tokens(io.StringIO(source).readline):
            kind = tokenize.tok_name[token.type]
            if kind in ("STRING", "FSTRING_START") and quotes and any(each in token.string for each in (*quotes, "\\")):
                return token.start[0]
            if kind == "FSTRING_START":
                quotes.append(token.string.lstrip("fFrR"))
            elif kind == "FSTRING_END":
                quotes.pop()
    return 0
