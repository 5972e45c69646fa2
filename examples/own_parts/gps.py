"""A course's own sensor: a GPS receiver. `seen.gps` is (east, north), in metres.

In the assignment file:  sensor: {kind: pose, also: [{kind: gps.py, gps_noise_m: 0.5}]}
"""

import random
from dataclasses import dataclass

from pursuit_lab.control.observations import observation_type
from pursuit_lab.schema import between, positive
from pursuit_lab.sim.channels import VectorChannel
from pursuit_lab.sim.sensors import Sensor

Seen = observation_type("t", "gps")


@dataclass(frozen=True)
class Gps(Sensor):
    gps_noise_m: float = between(0, 100, 0.3)  # the standard deviation, on each axis
    gps_rate_hz: float = positive(10.0)

    @property
    def channels(self):
        return (VectorChannel("gps", ("east", "north")),)

    def observer(self, scene, seed):
        gauss = random.Random(seed).gauss
        taken, fix = -1, None

        def observe(state):
            nonlocal taken, fix
            number = int(state.t * self.gps_rate_hz + 1e-6)
            if number != taken:  # between two fixes, the last one comes again
                taken, fix = number, (gauss(state.x, self.gps_noise_m), gauss(state.y, self.gps_noise_m))
            return Seen(state.t, fix)

        return observe


SENSOR = Gps
