"""Completion and help on hover, from the docstrings and comments of the students' own package.

The student's file is searched and never run, since it is seldom valid Python while it is being typed.
"""

from __future__ import annotations

import ast
import inspect
import re
import textwrap
from contextlib import suppress
from functools import cached_property, lru_cache
from importlib import import_module
from typing import Any, Mapping, Sequence

_LIBRARIES = ("pursuit_lab", "numpy", "math")  # which are safe to import on a guess
_FROM_IMPORT = re.compile(r"^[ \t]*from ([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^[ \t]*import (\w+)(?: as (\w+))?", re.MULTILINE)
_MAX_ALIASES = 4  # followed from one name to the next, as in car = self.task.vehicle; they may form a loop
_MAX_HELP_CHARS = 600


def completions(files: Mapping[str, str], file: str, path: Sequence[str], given: Mapping[str, Any]) -> list[Any]:
    """What may follow `path`, such as ["task", "track"], in that file. `given` has a sample `task` and `seen`."""
    source = files[file]
    imports = _imports(source)
    scope = {**_imported(imports), **given}
    if not path:
        own = _own_functions(source)
        for alias, (module, name) in imports.items():
            if name in (found := _own_functions(files.get(_file_of(module), ""))):
                own[alias] = {**found[name], "label": alias}
        return list({**{name: _entry(name, value) for name, value in scope.items()}, **own}.values())
    if list(path) == ["self"]:
        names = {*re.findall(r"\bself\.(\w+)(?=.*[^=!<>]=[^=])", source), *re.findall(r"def ([a-z]\w*)\(self", source)}
        return [dict(label=name, type="property", detail="", info="") for name in sorted(names)]
    module = imports[path[0]][0] if path[0] in imports and not imports[path[0]][1] else ".".join(path)
    if _file_of(module) in files and path[0] not in given:
        return list(_own_functions(files[_file_of(module)]).values())
    with suppress(Exception):
        return _members(_resolve(path, source, scope, _MAX_ALIASES))
    return []


def _file_of(module: str) -> str:
    return f"{module.replace('.', '/')}.py"


def _imports(source: str) -> dict[str, tuple[str, str]]:
    """The module and the name in it, by the name that the file uses."""
    found = {alias or module: (module, "") for module, alias in _IMPORT.findall(source)}
    for module, names in _FROM_IMPORT.findall(source):
        for name, alias in re.findall(r"(\w+)(?: as (\w+))?", re.sub(r"#.*", "", names)):
            found[alias or name] = module, name
    return found


def _imported(imports: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    found = {}
    for alias, (module, name) in imports.items():
        if module.partition(".")[0] in _LIBRARIES:
            with suppress(Exception):  # half typed, or withheld from students
                found[alias] = getattr(import_module(module), name) if name else import_module(module)
    return found


def _resolve(path: Sequence[str], source: str, scope: Mapping[str, Any], aliases: int) -> Any:
    """A sample of the value, or else its class. It raises where neither can be told."""
    root, *rest = path[1:] if path[0] == "self" else path
    if root in scope:
        value = scope[root]
    elif root in _LIBRARIES:
        return import_module(".".join(path))
    else:
        name = re.escape(root)
        assigned = re.findall(rf"(?m)^[ \t]*(?:self\.)?{name}(?:: *\w+)? *= *([\w.]+)(?:\(|[ \t]*(?:#|$))", source)
        for origin in [*assigned, *re.findall(rf"\b{name}: *(\w+)", source)] if aliases else []:
            with suppress(LookupError, AttributeError):
                value = _resolve(origin.split("."), source, scope, aliases - 1)
                if not inspect.isroutine(value):
                    break
        else:
            raise LookupError(root)
    for name in rest:
        value = getattr(value, name)
    return value


def _members(owner: Any) -> list[dict[str, str]]:
    kind = owner if inspect.isclass(owner) else type(owner)
    fields = {name: field for base in reversed(kind.__mro__) for name, field in _fields(base).items()}
    inherited = ("count", "index") if hasattr(kind, "_fields") else ()  # a named tuple's
    found = []
    for name in sorted({*dir(owner), *fields} - {*inherited}):
        if name.startswith("_"):
            continue
        with suppress(Exception):
            member = inspect.getattr_static(kind, name, None)
            if isinstance(member, (property, cached_property)):
                found.append(dict(label=name, type="property", detail="", info=_summary(member)))
            elif name in fields and not inspect.isroutine(getattr(owner, name, None)):
                annotation, comment = fields[name]
                value, about = getattr(owner, name, None), _summary(kind)
                if isinstance(value, (int, float)) and not (inherited or inspect.isclass(owner)):  # `seen` changes
                    annotation += f" = {value:g}" if isinstance(value, float) else f" = {value}"
                info = comment or (about if inherited or f"`{name}`" in about else "")
                found.append(dict(label=name, type="property", detail=annotation, info=info))
            else:
                found.append(_entry(name, getattr(owner, name)))
    return found


def _entry(name: str, value: Any) -> dict[str, str]:
    if isinstance(value, (int, float, str)):
        return dict(label=name, type="constant", detail=f" = {value!r}"[:60], info="")
    if not callable(value):
        return dict(label=name, type="variable", detail="", info=_summary(value))
    signature = ""
    with suppress(TypeError, ValueError):
        signature = re.sub(r"\(self(, )?", "(", str(inspect.signature(value)))
        signature = re.sub(r"ForwardRef\('([^']*)'\)|(?:(?<=: )|(?<=-> ))'([^']*)'", r"\1\2", signature)
    kind = "class" if inspect.isclass(value) else "function"
    return dict(label=name, type=kind, detail=signature, info=_summary(value))


def _summary(value: Any) -> str:
    text = inspect.getdoc(value) or ""
    return text if len(text) <= _MAX_HELP_CHARS else text.partition("\n\n")[0][:_MAX_HELP_CHARS]


@lru_cache(maxsize=None)
def _fields(kind: type) -> dict[str, tuple[str, str]]:
    """The annotation and the comment of each field of one of our classes, and of what its methods set."""
    found: dict[str, tuple[str, str]] = {}
    with suppress(OSError, TypeError, SyntaxError):
        source = textwrap.dedent(inspect.getsource(kind)) if kind.__module__.startswith("pursuit_lab") else "pass"
        body = getattr(ast.parse(source).body[0], "body", [])
        for node in [*body, *(node for each in body for node in ast.walk(each))]:
            if isinstance(node, (ast.Assign, ast.AnnAssign)):
                target = node.targets[0] if isinstance(node, ast.Assign) else node.target
                on_self = [
                    each for each in ast.walk(target) if isinstance(each, ast.Attribute) and _is_self(each.value)
                ]
                names = [getattr(target, "id", "_")] if node in body else [each.attr for each in on_self]
                annotated = ast.get_source_segment(source, node.annotation) if isinstance(node, ast.AnnAssign) else ""
                comment = source.splitlines()[node.lineno - 1].partition("  # ")[2]
                found = {**dict.fromkeys(names, (f": {annotated}" if annotated else "", comment)), **found}
    return found


def _is_self(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id == "self"


def _own_functions(source: str) -> dict[str, dict[str, str]]:
    found = re.findall(r'(?ms)^def (\w+)(\(.*?\)(?: *->[^:\n]*)?):[^\n]*\n(?:\s*"""(.*?)""")?', source)
    return {
        name: dict(label=name, type="function", detail=" ".join(signature.split()), info=inspect.cleandoc(text))
        for name, signature, text in found
    }
