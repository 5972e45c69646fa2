"""Prints the simulated seconds per CPU second of f1tenth_gym's example. It runs in that examples/ folder."""

import sys
import time
from argparse import Namespace

import numpy as np
import pyglet
import yaml

pyglet.options["shadow_window"] = False  # or importing it needs a display
sys.path[:0] = [".", "../gym"]

from f110_gym.envs.base_classes import RaceCar  # noqa: E402
from f110_gym.envs.f110_env import F110Env  # noqa: E402
from waypoint_follow import PurePursuitPlanner  # noqa: E402

with open("config_example_map.yaml") as file:
    example = Namespace(**yaml.safe_load(file))
planner = PurePursuitPlanner(example, 0.3302)
world = F110Env(map=example.map_path, map_ext=example.map_ext, num_agents=1, timestep=0.01)
if "lidar" not in sys.argv:
    RaceCar.scan_simulator.scan = RaceCar.update_scan = lambda *arguments: None

for steps in (200, 3000):  # the first round compiles
    seen = world.reset(np.array([[example.sx, example.sy, example.stheta]]))[0]
    began = time.process_time()
    for _ in range(steps):
        speed, steer = planner.plan(seen["poses_x"][0], seen["poses_y"][0], seen["poses_theta"][0], 0.82, 1.0)
        seen = world.step(np.array([[steer, speed]]))[0]
assert seen["linear_vels_x"][0] > 1
print(steps * 0.01 / (time.process_time() - began))
