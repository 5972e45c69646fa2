"""A PID loop:    output = kp·e + ki·∫e dt − kd·d(measured)/dt,    with e = reference − measured."""

from __future__ import annotations

from math import inf


class Pid:
    """The derivative is the measurement's, not the error's, so a step in the reference gives no kick."""

    def __init__(self, kp: float, ki: float, kd: float):
        self.kp, self.ki, self.kd = kp, ki, kd
        self.reset()

    def reset(self) -> None:
        self._integral = self._slope = self._measured = 0.0
        self._t = inf  # so the first sample has no interval, and so no slope

    def update(self, t: float, reference: float, measured: float, low: float = -inf, high: float = inf) -> float:
        """The output, within [low, high], for a sample stamped `t` seconds."""
        dt, error, integral = t - self._t, reference - measured, self._integral
        if dt > 0.0:
            self._slope = (measured - self._measured) / dt
            integral += self.ki * error * dt
        elif dt < 0.0:  # the first sample, or the clock was set back
            self._slope = 0.0
        if dt:  # a second sample with the same stamp says nothing about rates
            self._t, self._measured = t, measured
        output = self.kp * error + integral - self.kd * self._slope
        if not ((output > high and error > 0.0) or (output < low and error < 0.0)):  # no wind-up against a limit
            self._integral = integral
        return high if output > high else low if output < low else output
