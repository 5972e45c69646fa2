"""The linear-tyre chassis against an independent single-track model, on the same inputs."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from vehiclemodels.parameters_vehicle2 import parameters_vehicle2
from vehiclemodels.vehicle_dynamics_st import vehicle_dynamics_st

from pursuit_lab.geometry import Pose, to_world
from pursuit_lab.vehicle.load import load_vehicle

# CommonRoad has one cornering stiffness for both axles.
CAR = replace(load_vehicle("f1tenth"), tyres="linear", front_stiffness_per_rad=5.0, rear_stiffness_per_rad=5.0)


def commonroad_parameters():
    p = parameters_vehicle2()
    p.m, p.I_z, p.h_s = CAR.mass_kg, CAR.yaw_inertia_kgm2, CAR.centre_of_mass_height_m
    p.a, p.b = CAR.wheelbase_m - CAR.centre_of_mass_m, CAR.centre_of_mass_m
    p.tire.p_dy1, p.tire.p_ky1 = CAR.friction, -5.0 * CAR.friction
    p.steering.v_min, p.steering.v_max = -3.2, 3.2
    return p


@pytest.mark.parametrize(("speed", "accel", "amplitude"), [(2, 0, 0.1), (5, 0, 0.04), (3, 1.5, 0.05), (6, -1, 0.02)])
def test_a_slalom_gives_the_same_path_and_yaw_rate(speed, accel, amplitude):
    p, times = commonroad_parameters(), np.arange(1, 301) / 100

    def rates(t, state):
        return vehicle_dynamics_st(state, [amplitude * 3 * math.cos(3 * t), accel], p)

    theirs = solve_ivp(rates, (0, 3), [p.b, 0, 0, speed, 0, 0, 0], t_eval=times, rtol=1e-8, atol=1e-10).y
    # Their input is the change of speed itself. Ours is the wheels' push, from which the tyres' side forces take some.
    move, ours, drag = CAR.motion(Pose(0, 0, 0), v=speed), [], 0.0
    for t in times:
        ours.append(state := move(accel + drag, amplitude * math.sin(3 * (t - 0.005))))  # held from mid-tick
        drag += 10 * (speed + accel * t - math.hypot(state.v, state.v_lat + p.b * state.w)) - 0.5 * drag
    centres = np.array([to_world(state.x, state.y, state.theta, p.b, 0) for state in ours])
    assert np.hypot(*(centres - theirs[:2].T).T).max() < 0.01 * theirs[0, -1]
    assert np.abs([state.w for state in ours] - theirs[5]).max() < 0.04 * np.abs(theirs[5]).max()
