import math

import pytest

from pursuit_lab.track.walls import Footprint, Walls

WALL, BODY = Walls([(5, -10, 5, 10)]), Footprint(rear_m=0.5, front_m=2.0, half_width_m=0.7)


@pytest.mark.parametrize(
    ("x", "theta", "gap"),
    [(0, 0, 3), (0, math.pi, 4.5), (0, math.pi / 2, 4.3), (0, math.pi / 4, 5 - 2.7 / math.sqrt(2)), (3.5, 0, 0)],
)
def test_clearance_is_from_the_nearest_part_of_the_body(x, theta, gap):
    assert WALL.clearance(x, 0, theta, BODY) == pytest.approx(gap, abs=1e-3)
