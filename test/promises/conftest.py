import pytest
from support.released import RELEASES, unpack


@pytest.fixture(scope="session", params=RELEASES)
def release(request, tmp_path_factory):
    """The folder of a released version."""
    folder = tmp_path_factory.mktemp(request.param)
    if not unpack(request.param, folder):
        pytest.skip(f"needs a clone whose history holds {request.param}")
    return folder
