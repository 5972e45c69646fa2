"""What a program may use of a release, read from its source, and whether the installed package still offers it.

As a script, for the modules that need ROS: surface.py CHECKOUT ros prints what is broken in ros/.
"""

import ast
import dataclasses
import importlib
import inspect
import sys
from pathlib import Path

POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
GATHERING = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def modules_of(checkout):
    """The syntax tree of each public module, by its dotted name."""
    source = Path(checkout, "src")
    for path in sorted((source / "pursuit_lab").rglob("*.py")):
        parts = [part for part in path.relative_to(source).with_suffix("").parts if part != "__init__"]
        if not any(part.startswith("_") for part in parts) and parts[-1] != "starter_node":  # a template, for students
            yield ".".join(parts), ast.parse(path.read_text(encoding="utf-8"))


def broken_names(checkout, ros=""):
    """A line for each module, name or argument of the release that a program could no longer use.

    `ros` is the subpackage to look at, "ros" or "ros2". By default it is all but those.
    """
    for name, tree in modules_of(checkout):
        if "".join({*name.split(".")[1:2]} & {"ros", "ros2"}) == ros:
            try:
                yield from _broken_in(importlib.import_module(name), tree, name)
            except ImportError as error:
                yield f"{name}: {error}"


def _defined(tree):
    for node in tree.body:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            yield node.name, node
        elif isinstance(node, (ast.Assign, ast.AnnAssign)):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                yield from ((each.id, node) for each in ast.walk(target) if isinstance(each, ast.Name))


def _broken_in(owner, tree, path):
    annotated = {name for base in getattr(owner, "__mro__", ()) for name in vars(base).get("__annotations__", ())}
    for name, node in _defined(tree):
        if name.startswith("_") and name != "__init__":
            continue
        if not hasattr(owner, name):
            if name not in annotated:
                yield f"{path}.{name} is gone"
        elif isinstance(node, ast.ClassDef):
            yield from _broken_in(getattr(owner, name), node, f"{path}.{name}")
            yield from _broken_fields(getattr(owner, name), node, f"{path}.{name}")
        elif isinstance(node, ast.FunctionDef) and inspect.isfunction(getattr(owner, name)):
            arguments = node.args
            names = [each.arg for each in arguments.posonlyargs + arguments.args]
            required = names[: len(names) - len(arguments.defaults)]
            required += [each.arg for each, default in zip(arguments.kwonlyargs, arguments.kw_defaults) if not default]
            keywords = [each.arg for each in arguments.kwonlyargs]
            yield from _broken_call(getattr(owner, name), names, keywords, required, f"{path}.{name}")


def _broken_fields(kind, tree, path):
    """A dataclass or a named tuple is made from its fields, in order. A subclass's follow its parent's."""
    if not (dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")):
        return
    now = list(inspect.signature(kind).parameters)
    before = [node.target.id for node in tree.body if isinstance(node, ast.AnnAssign) and node.target.id in now]
    if before and now[now.index(before[0]) :][: len(before)] != before:
        yield f"{path} had the fields {before}, and has {now}"


def _broken_call(function, names, keywords, required, path):
    now = inspect.signature(function).parameters
    if [name for name, each in now.items() if each.kind in POSITIONAL][: len(names)] != names:
        yield f"{path} took {names}, and takes {list(now)}"
    yield from (f"{path} no longer takes {name}" for name in keywords if name not in now)
    for name, each in now.items():
        if each.default is each.empty and each.kind not in GATHERING and name not in required:
            yield f"{path} now needs {name}"


if __name__ == "__main__":
    print("\n".join(broken_names(sys.argv[1], sys.argv[2])) or "nothing is broken")
