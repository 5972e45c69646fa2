import pytest
from support.leaderboard import Server


@pytest.fixture
def serve(tmp_path):
    """Starts `pursuit serve` with these options, and stops it afterwards."""
    servers = []

    def start(*options):
        servers.append(Server(tmp_path, *options))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture
def server(serve):
    return serve("--assignment", "pioneer")
