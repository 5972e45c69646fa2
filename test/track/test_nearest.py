import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from support.runs import drive

from pursuit_lab.track.nearest import Buckets

pytestmark = pytest.mark.slow


@given(st.integers(0, 10_000), st.integers(1, 900), st.floats(0.01, 20))
def test_buckets_find_what_scipys_tree_finds_to_the_last_bit(seed, count, radius):
    random = np.random.default_rng(seed)
    points, queries = np.cumsum(random.normal(size=(count, 2)), axis=0), random.normal(0, 15, (40, 2))
    ours, scipys = Buckets(points), cKDTree(points)
    for bound in (np.inf, radius):
        found, expected = (tree.query(queries, distance_upper_bound=bound) for tree in (ours, scipys))
        assert np.array_equal(found, expected)
    assert ours.query(queries[0]) == scipys.query(queries[0])
    assert ours.query_ball_point(queries[0], radius) == sorted(scipys.query_ball_point(queries[0], radius))


WITHOUT_SCIPY = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "PIL", "skimage", "matplotlib", "daqp", "casadi"]))
from pursuit_lab.cli import main
sys.exit(main(sys.argv[1:]))
"""


def without_scipy(*words):
    return subprocess.run([sys.executable, "-c", WITHOUT_SCIPY, *words, "--json"], capture_output=True, text=True)


@pytest.mark.parametrize("name", ["f1tenth", "kart", "kart-home", "kart-park"])
def test_an_assignment_with_walls_gives_the_same_result_without_scipy(name):
    done = without_scipy("run", name)
    assert done.returncode == 0, done.stderr
    expected = json.loads(json.dumps(drive(name).result.to_dict()))
    assert {**json.loads(done.stdout), "wall_s": 0} == {**expected, "wall_s": 0}


def test_a_line_is_checked_without_scipy(tmp_path):
    (tmp_path / "line.csv").write_text("x,y,right,left\n0,0,0.2,1\n5,0,0.2,1\n9,0,0.2,1\n")
    assert "0.2 m from a wall" in without_scipy("run", "f1tenth", "--track", str(tmp_path / "line.csv")).stderr
