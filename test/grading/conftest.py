from contextlib import ExitStack
from functools import lru_cache

import pytest
from support.grading import grade

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.sandbox.jail import open_jail


@pytest.fixture(scope="session")
def graded():
    """`grade`, with one sandbox's folder for each shipped assignment."""
    with ExitStack() as stack:
        jail = lru_cache()(lambda name: stack.enter_context(open_jail(load_assignment(name), precompile=True)))
        yield lambda name, source, **options: grade(name, source, jail(name), **options)
