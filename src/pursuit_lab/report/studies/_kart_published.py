"""What T. Goyal measured on the real kart ("Pure Pursuit controller of an Autonomous Gokart", ETH Zürich, 2021)."""

from __future__ import annotations

from typing import NamedTuple


class Experiment(NamedTuple):
    assignment: str
    riders_kg: tuple[int, ...]
    errors_m: dict[float, dict[int, tuple[float, float]]]  # by speed and look-ahead: the mean error, range over riders
    chosen_m: dict[float, int]  # by speed: the look-ahead chosen there, through which its law was drawn


EXPERIMENTS = {
    "forward": Experiment(
        "kart",
        (55, 75, 90),
        {
            2.0: {3: (0.142, 0.203), 4: (0.186, 0.249), 5: (0.258, 0.318)},
            3.0: {3: (0.212, 0.319), 4: (0.161, 0.375), 5: (0.378, 0.497)},
            4.0: {3: (0.298, 0.483), 4: (0.294, 0.416), 5: (0.516, 0.727)},
        },
        {2.0: 3, 3.0: 4, 4.0: 5},
    ),
    "reverse": Experiment(
        "kart-reverse",
        (55, 65, 75),
        {
            1.5: {2: (0.221, 0.510), 3: (0.253, 0.582)},
            2.0: {2: (0.264, 0.604), 3: (0.253, 0.511), 4: (0.254, 0.577)},
            2.5: {2: (0.270, 0.529), 3: (0.281, 0.554), 4: (0.285, 0.710)},
        },
        {1.5: 2, 2.0: 3, 2.5: 4},
    ),
}
