"""A sheet with mathematics as one HTML file, for the class pages. The lab's libraries render it, under Node.js."""

from __future__ import annotations

import base64
import html
import json
import mimetypes
import re
import shutil
import subprocess
from pathlib import Path

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.rubric import rubric_of
from pursuit_lab.course.starter.folder import starter_files, theory_of
from pursuit_lab.errors import ComponentError
from pursuit_lab.lab.runtime import runtime_files

PATIENCE_S = 60
_FORMULA = re.compile(r"\$[^\s$][^$]*(?<!\s)\$(?!\d)|\$\$|\\[(\[]")  # pins/mathematics.js has the whole rule
# HTML in the sheet stays text, as in the lab.
_RENDER = """
import { readFileSync } from "node:fs";
const { libraries, sheet } = JSON.parse(readFileSync(0, "utf8"));
const { Marked, mathematics } = await import(`data:text/javascript;base64,${libraries}`);
const html = ({ text }) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
process.stdout.write(new Marked({ renderer: { html } }, mathematics).parse(sheet));
"""
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:">
<title>{title}: the sheet</title>
<style>
body {{ max-width: 48em; margin: auto; padding: 1em; font: 16px/1.5 system-ui, sans-serif; }}
img {{ display: block; max-width: 100%; max-height: 300px; margin: auto; }}
pre, .katex-display {{ overflow: auto hidden; }}
th, td {{ padding: 4px 14px 4px 0; text-align: left; vertical-align: top; }}
{style}
</style>
{body}
</html>
"""


def has_mathematics(assignment: Assignment) -> bool:
    return bool(_FORMULA.search(theory_of(assignment)))


def sheet_page(assignment: Assignment) -> bytes:
    """It holds its pictures and fonts, and runs no script."""
    node = shutil.which("node")
    if not node:
        raise ComponentError("Rendering it needs Node.js 18 or later, with npm. On Debian: apt install npm")
    runtime, files = runtime_files(), starter_files(assignment, node=rubric_of(assignment).form == "node")
    job = {"libraries": base64.b64encode(runtime["libraries.js"]).decode(), "sheet": files["README.md"].decode()}
    try:
        command = [node, "--input-type=module", "--eval", _RENDER]
        done = subprocess.run(command, input=json.dumps(job).encode(), capture_output=True, timeout=PATIENCE_S)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ComponentError(f"Node.js did not render it ({type(error).__name__}).") from error
    if done.returncode:
        raise ComponentError("Node.js could not run KaTeX. Install Node.js 18 or later.")

    def embedded(name: str, content: bytes) -> str:
        kind = "font/woff2" if Path(name).suffix == ".woff2" else mimetypes.guess_type(name)[0]
        return f"data:{kind};base64,{base64.b64encode(content).decode()}"

    body, style = done.stdout.decode(), runtime["katex.css"].decode()
    for name, content in files.items():
        body = body.replace(f'<img src="{name}"', f'<img src="{embedded(name, content)}"')
    style = re.sub(r"url\(([\w-]+\.woff2)\)", lambda font: f"url({embedded(font[1], runtime[font[1]])})", style)
    return _PAGE.format(title=html.escape(assignment.title or assignment.name), style=style, body=body).encode()
