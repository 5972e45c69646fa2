"""Whether a file was made by filling in the starter, and which of its functions may be the starter's, renamed."""

from __future__ import annotations

import ast
from collections import Counter
from typing import Iterator

from pursuit_lab.course.markers import todos_in
from pursuit_lab.sim.faults import Fault
from pursuit_lab.submissions.submission import Submission

KEPT_SHARE = 0.7  # of the starter's statements. A file of one's own has under half of their shapes, by chance
FEWEST_STATEMENTS = 5  # a starter with fewer is like any file


class Starter:
    """The starter's text, as far as it helps to grade. It is empty where an assignment has none."""

    def __init__(self, text: str):
        self._text, tree = text, ast.parse(text)
        self._functions = {node.name: node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
        self._shapes = _shapes(tree)

    def todo_in(self, function: str) -> int:
        """The number of the first TODO in this function, or 0."""
        node = self._functions.get(function.rpartition(".")[2])
        lines = self._text.splitlines(keepends=True)[node.lineno : node.end_lineno] if node else []
        return next((todo.number for todo in todos_in("".join(lines))), 0)

    def todo_of_a_fault(self, submission: Submission, fault: Fault) -> int:
        """The number of the TODO in whose function the controller's file failed, or 0."""
        trees = (tree for module, tree in _trees(submission) if not module and submission.entry.endswith(fault.file))
        functions = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
        around = (node.name for node in functions if node.lineno <= fault.line <= (node.end_lineno or 0))
        return self.todo_in(next(around, ""))

    def is_basis_of(self, submission: Submission) -> bool:
        """By the shapes of its statements, which renaming does not change."""
        theirs = sum((_shapes(tree) for _, tree in _trees(submission)), Counter())  # type: ignore[var-annotated]
        count = sum(self._shapes.values())
        return count >= FEWEST_STATEMENTS and sum((self._shapes & theirs).values()) >= KEPT_SHARE * count

    def new_functions(self, submission: Submission, parameters: int) -> list[str]:
        """The dotted names of its functions that take so many arguments, and that the starter does not have."""
        names = []
        for module, tree in _trees(submission):
            classes = (node for node in tree.body if isinstance(node, ast.ClassDef))
            bodies = {"": tree.body, **{f"{node.name}.": node.body for node in classes}}
            for prefix, node in ((prefix, node) for prefix, body in bodies.items() for node in body):
                if isinstance(node, ast.FunctionDef) and (module or prefix or node.name not in self._functions):
                    most = len(node.args.args)
                    if most - len(node.args.defaults) <= parameters <= most and node.args.args[0].arg != "self":
                        names += [f"{prefix}{node.name}", f"{module}{prefix}{node.name}"]
        return list(dict.fromkeys(names))


def _trees(submission: Submission) -> Iterator[tuple[str, ast.Module]]:
    """Each Python file, with the prefix by which the controller's file would reach its names."""
    for name, content in submission.files.items():
        if name == submission.entry or name.endswith(".py"):
            try:
                tree = ast.parse(content)
            except (SyntaxError, ValueError, RecursionError, MemoryError):
                continue
            yield "" if name == submission.entry else f"{name[:-3].replace('/', '.')}.", tree


def _shapes(tree: ast.AST) -> Counter[tuple[str, ...]]:
    """Of the assignments, calls and returns: the kinds of node in each, without names or numbers."""
    simple = (ast.Assign, ast.AugAssign, ast.AnnAssign, ast.Return, ast.Expr)
    statements = (node for node in ast.walk(tree) if isinstance(node, simple))
    shapes = (tuple(type(each).__name__ for each in ast.walk(node)) for node in statements)
    return Counter(shape for shape in shapes if shape != ("Expr", "Constant"))
