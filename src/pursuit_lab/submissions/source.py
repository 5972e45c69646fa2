"""What students' Python says about itself without being run: what it defines and imports, and whether it was begun."""

from __future__ import annotations

import ast
import re
import warnings
from functools import lru_cache
from typing import Collection, Iterable, Iterator, Mapping

from pursuit_lab.files import MB

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
DEFINITIONS = (*FUNCTIONS, ast.ClassDef)
MAX_PARSED_BYTES = 2 * MB  # a syntax tree takes a hundred times its source's memory


@lru_cache(maxsize=16)
def parsed(source: bytes) -> ast.Module | None:
    """None if it is not valid Python. The tree is shared, so it must not be changed."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(source) if len(source) <= MAX_PARSED_BYTES else None
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def outside_definitions(node: ast.AST) -> Iterator[ast.AST]:
    """The node and all below it, without entering a function or a class."""
    unread = [node]
    while unread:
        each = unread.pop()
        yield each
        if not isinstance(each, (*DEFINITIONS, ast.Lambda)):
            unread += reversed(list(ast.iter_child_nodes(each)))


def bindings(node: ast.AST) -> dict[str, ast.AST]:
    """What last gives each name its value. A star import is under `*`."""
    found: dict[str, ast.AST] = {}
    for each in outside_definitions(node):
        if isinstance(each, DEFINITIONS):
            found[each.name] = each
        elif isinstance(each, ast.alias):
            found[each.asname or each.name.split(".")[0]] = each
        elif isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store):
            found[each.id] = each
    return found


def defines_controller(source: bytes, or_imports: bool = False) -> bool:
    tree = parsed(source) if or_imports or b"Controller" in source else None
    if tree is None:
        return or_imports or bool(re.search(rb"^[ \t]*class +Controller\b", source, re.M))
    names = bindings(tree)
    if or_imports:
        return "Controller" in names or "*" in names
    return "Controller" in names and not isinstance(names["Controller"], ast.alias)


def controller_classes(source: bytes) -> dict[str, str]:
    """The classes that could stand for Controller, each with what its __init__ calls the task."""
    tree = parsed(source) if b"def step" in source else None
    found = {}
    for name, node in bindings(tree).items() if tree else ():
        methods = _methods(node)
        if "step" in methods and "__init__" in methods:
            arguments = methods["__init__"].args
            if len(arguments.args) - len(arguments.defaults) <= 2 <= len(arguments.args):
                found[name] = arguments.args[1].arg
    takes_task = {name: argument for name, argument in found.items() if argument == "task"}
    return takes_task or found


def is_untouched(source: bytes, starter: bytes) -> bool:
    """Whether none of the starter's TODOs is done in it, and it runs into one that is not.

    That holds for a starter of any release, whatever comments, prints, imports or numbers were changed in it.
    """
    tree, model = parsed(source), parsed(starter)
    if tree is None:
        return False
    todos = {name for name, node in _functions(model).items() if _raises_todo(node)} if model else set()
    functions = _functions(tree)
    undone = {name for name, node in functions.items() if _raises_todo(node) or (name in todos and _is_empty(node))}
    classes = {name for name, node in bindings(tree).items() if isinstance(node, ast.ClassDef)}
    patched = any(
        isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") in classes
        for node in outside_definitions(tree)
    )
    done = (todos & {*functions, *bindings(tree)}) - undone
    same = bool(starter) and essence(source) == essence(starter)
    return same or bool(not done and not patched and undone & _reached(tree, functions))


def needed_files(files: Mapping[str, bytes], entry: str) -> set[str]:
    """The entry, the modules that it imports however indirectly, and the data files that those name."""
    needed, unread = {entry}, [entry]
    while unread:
        path = unread.pop()
        tree = parsed(files[path])
        nodes = list(ast.walk(tree)) if tree else []
        modules = {name for module in _imported(nodes) for name in _files_of(module, path, files)}
        texts = {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
        named = {text.rpartition("/")[2] for text in texts if not text.endswith(".py")}
        unread += modules - needed
        needed |= modules | {name for name in files if "." in name and name.rpartition("/")[2] in named}
    return needed


def imports_on_loading(files: Mapping[str, bytes], entry: str) -> dict[str, str]:
    """The top-level modules without which the entry cannot be loaded, each with a file that imports it."""
    found: dict[str, str] = {}
    seen, unread = {entry}, [entry]
    while unread:
        path = unread.pop()
        tree = parsed(files[path])
        for module in _imported(tree.body if tree else ()):
            found.setdefault(module.split(".")[0], path)
            modules = set(_files_of(module, path, files)) - seen
            seen |= modules
            unread += sorted(modules)
    found.pop("", None)  # a relative import
    return found


def without_imports(source: bytes, modules: Collection[str]) -> bytes:
    """Less its top-level imports of these modules. Every line keeps its number."""
    tree, lines = parsed(source), source.splitlines(keepends=True)
    for node in reversed(tree.body) if tree else ():
        if isinstance(node, (ast.Import, ast.ImportFrom)) and any(
            m.split(".")[0] in modules for m in _imported([node])
        ):
            others = [
                each for each in node.names if isinstance(node, ast.Import) and each.name.split(".")[0] not in modules
            ]
            names = ", ".join(f"{each.name} as {each.asname}" if each.asname else each.name for each in others)
            first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
            line = lines[first][: node.col_offset] + (f"import {names}" if names else "pass").encode()
            lines[first : last + 1] = [line + lines[last][node.end_col_offset :], *[b"\n"] * (last - first)]
    return b"".join(lines)


def essence(source: bytes) -> bytes:
    """The same for two files that differ only in comments and layout."""
    tree = parsed(source)
    try:
        statements = [node for node in tree.body if not _is_text(node)] if tree else None
        return source if statements is None else "".join(map(ast.dump, statements)).encode(errors="replace")
    except RecursionError:
        return source


def _imported(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """Dotted names, some of which may be a module's attributes. A relative one begins with a dot."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = f"{'.' * node.level}{node.module or ''}"
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Call) and _name_of(node.func) in ("import_module", "__import__"):
            yield from (str(each.value) for each in node.args[:1] if isinstance(each, ast.Constant))


def _name_of(node: ast.AST) -> str:
    """`b` of `b` or of `a.b`."""
    return str(getattr(node, "id", "") or getattr(node, "attr", ""))


def _files_of(module: str, importer: str, files: Mapping[str, bytes]) -> list[str]:
    """At the top, beside the importer, or else wherever it may have added to sys.path."""
    stem = "/".join(filter(None, module.split(".")))
    names = (f"{stem}.py", f"{stem}/__init__.py")
    near = [folder + name for folder in ("", importer[: importer.rfind("/") + 1]) for name in names]
    found = [name for name in near if name in files]
    if found or b"sys.path" not in files[importer]:
        return found
    return [name for name in files if name.endswith((f"/{names[0]}", f"/{names[1]}"))]


def _methods(node: ast.AST) -> dict[str, ast.FunctionDef]:
    body = node.body if isinstance(node, ast.ClassDef) else []
    return {each.name: each for each in body if isinstance(each, ast.FunctionDef)}


def _functions(tree: ast.Module) -> dict[str, ast.FunctionDef]:
    """By `name` or `Class.name`."""
    top = bindings(tree)
    methods = {f"{owner}.{name}": each for owner, node in top.items() for name, each in _methods(node).items()}
    return {**{name: node for name, node in top.items() if isinstance(node, ast.FunctionDef)}, **methods}


def _raises_todo(function: ast.FunctionDef) -> bool:
    """Students often leave the `raise` in, below their own `return`."""
    for statement in function.body:
        nodes = list(outside_definitions(statement))
        if any(isinstance(node, ast.Return) for node in nodes):
            return False
        if isinstance(statement, ast.Raise):
            return any(isinstance(node, ast.Constant) and str(node.value).startswith("TODO") for node in nodes)
    return False


def _is_empty(function: ast.FunctionDef) -> bool:
    """It computes nothing, as `pass` or `return 0, 0` does."""
    statements = [each for each in function.body if not isinstance(each, (ast.Expr, ast.Raise))]
    return not any(isinstance(node, ast.Name) for statement in statements for node in ast.walk(statement))


def _is_text(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _reached(tree: ast.Module, functions: Mapping[str, ast.FunctionDef]) -> set[str]:
    """The functions that loading the file and driving its Controller may call, going by names."""
    mentioned = {"Controller", "__init__", "step", *map(_name_of, outside_definitions(tree))}
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            mentioned.update(map(_name_of, node.bases))
    reached: set[str] = set()
    while new := {name for name in functions.keys() - reached if mentioned.issuperset(name.split("."))}:
        reached |= new
        mentioned.update(_name_of(node) for name in new for node in ast.walk(functions[name]))
    return reached
