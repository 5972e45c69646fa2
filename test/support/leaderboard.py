"""A real leaderboard server on loopback, and honest records to send to it."""

import gzip
import json
import os
import subprocess
import sys
import urllib.error
import urllib.request
from functools import cached_property, lru_cache

from pursuit_lab.leaderboard.client import Client
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.login import Login
from pursuit_lab.leaderboard.teams import add_team
from support.released import environment_of
from support.runs import drive, pursuit

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@lru_cache(maxsize=None)
def honest(assignment, sim="builtin", seed=0, **settings):
    """The reference controller's record."""
    return drive(assignment, sim=sim, seed=seed, settings=settings)


def packed(record):
    """The bytes of a record, or of its JSON values."""
    return gzip.compress(json.dumps(record if isinstance(record, dict) else record.to_dict()).encode(), 1)


class Server:
    """`pursuit serve`, with its file and the users' saved login in `folder`. `checkout` is another version's."""

    def __init__(self, folder, *options, checkout=None, python=sys.executable):
        self.variables, self.python = checkout and environment_of(checkout), python
        self.folder, self.options, self.file = folder, options, folder / "leaderboard.db"
        self.port = 0
        self.start()

    @cached_property
    def database(self):
        return Database(self.file)

    def start(self):
        words = ["serve", "--db", self.file, "--port", self.port, *self.options]
        command = [self.python, "-m", "pursuit_lab", *map(str, words)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, env=self.variables)
        self.address = self.process.stdout.readline().decode().split()[-1]
        self.port = int(self.address.rpartition(":")[2])

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def team(self, name):
        """A new team's client."""
        return Client(Login(self.address, add_team(self.database, name)))

    def environment(self, token=None):
        """A user's: logged in through the environment if there is a token, and otherwise not at all."""
        plain = {name: value for name, value in os.environ.items() if name not in ("PURSUIT_SERVER", "PURSUIT_TOKEN")}
        login = {"PURSUIT_SERVER": self.address, "PURSUIT_TOKEN": token} if token else {}
        return {**plain, **login, "XDG_CONFIG_HOME": str(self.folder / "config"), "PURSUIT_DB": str(self.file)}

    def pursuit(self, *words, token=None, **options):
        return pursuit(*words, env=self.environment(token), cwd=self.folder, **options)

    def request(self, path, body=None, token=None, **headers):
        """The status, the headers and the body."""
        headers.update({"Authorization": f"Bearer {token}"} if token else {})
        try:
            reply = DIRECT.open(urllib.request.Request(f"{self.address}/{path}", body, headers))
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            return reply.getcode(), reply.headers, reply.read()

    def get(self, path):
        status, _, body = self.request(path)
        assert status == 200, body
        return json.loads(body)

    def boards(self):
        return self.get("api/boards")["boards"]

    def ranking(self):
        """Of the only board."""
        (board,) = self.boards()
        return [(entry["rank"], entry["team"]) for entry in board["entries"]]
