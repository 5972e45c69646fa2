import pytest
from support.lab import Lab, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def student(browser):
    """Opens a lab at an address. Its page must raise no error, and ask no other host for anything."""
    labs = []

    def student(address, **size):
        labs.append(Lab(browser, address, **size))
        return labs[-1]

    yield student
    for lab in labs:
        lab.context.close()
        assert lab.troubles == []
