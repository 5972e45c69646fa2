"""Facts about simulators that earlier releases kept as constants. Each back end now states its own."""

from pursuit_lab.sim.tolerances import Tolerances

SIMULATORS = ("builtin", "gazebo")
METHODS = {"builtin": "replayed", "gazebo": "checked"}
_, _, START_M, START_RAD, START_MPS, STEER_RAD, CREEP, CAR_BIAS_MPS, DIFFERENTIAL_BIAS_MPS, SPIN_S = Tolerances()[:10]
