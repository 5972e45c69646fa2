"""A real Dask scheduler and workers, each a process of its own on loopback."""

import subprocess
import sys
import time

import pytest
from distributed import Client
from support.runs import controller_file, pursuit, pursuit_json
from support.solutions import source_of

from pursuit_lab.sim.gazebo.server import free_port

pytestmark = pytest.mark.slow

GRID = ["tune", "gem", "--grid", "k_x=0.1,0.5,1", "k_y=0.05,0.1,0.5", "k_theta=0.8,2"]


@pytest.fixture
def cluster(tmp_path):
    def start(module, *words):
        command = [sys.executable, "-m", f"distributed.cli.{module}", "--host", "127.0.0.1", "--no-dashboard", *words]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    processes = [start("dask_scheduler", "--port", str(port), "--dashboard-address", "127.0.0.1:0")]
    processes += [start("dask_worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_results(tmp_path, cluster):
    address, workers = cluster
    # The first run that worker 0 takes waits there until that worker is dead. The workers never see the file.
    path, caught = tmp_path / "mine.py", tmp_path / "caught"
    path.write_text(
        "import os, time\nfrom pursuit_lab.control import pd\n\n\nclass Controller(pd.Controller):\n"
        f"    def __init__(self, task):\n        while os.getppid() == {workers[0].pid}:\n"
        f"            open({str(caught)!r}, 'w').close()\n            time.sleep(0.05)\n"
        "        super().__init__(task)\n"
    )
    words = [*GRID, "--controller", path, "--scheduler", address, "--out", tmp_path / "there"]
    search = subprocess.Popen([sys.executable, "-m", "pursuit_lab", *map(str, words)])
    while search.poll() is None and not caught.exists():
        time.sleep(0.05)
    path.unlink()
    workers[0].kill()
    assert search.wait() == 0 and caught.exists()

    assert pursuit_json(*GRID, "--out", tmp_path / "here")["runs"] == 18
    assert (tmp_path / "there" / "results.csv").read_text() == (tmp_path / "here" / "results.csv").read_text()


def test_a_class_gets_the_same_grades_on_a_cluster(tmp_path, cluster):
    folder = tmp_path / "class"
    folder.mkdir()
    (folder / "good.py").write_text(source_of("pioneer", "reference"))
    controller_file(folder, "raise SystemExit", "quits.py")
    for out, words in (("there", ["--scheduler", cluster[0]]), ("here", [])):
        assert pursuit("grade", "pioneer", "--class", folder, "--out", tmp_path / out, *words).returncode == 0
    book = (tmp_path / "there" / "gradebook.csv").read_text()
    assert book == (tmp_path / "here" / "gradebook.csv").read_text() and '"good",100' in book


def test_an_address_that_is_none_is_named(tmp_path):
    done = pursuit(*GRID, "--scheduler", "nonsense://127.0.0.1:1", cwd=tmp_path)
    assert done.returncode == 2 and "No Dask scheduler" in done.stderr
