"""Drops the votes whose arcs are far from the median, takes the mean of the rest, and filters it."""

import numpy as np


class Controller:
    def __init__(self, task):
        self.curvature, self.last_seen = 0.0, 0.0

    def step(self, seen):
        ends = np.array([s[1:] for s in seen.segments]).reshape(-1, 4).view(complex)
        yellow = np.array([s.color == "yellow" for s in seen.segments], dtype=bool)
        middle, along = ends.mean(axis=1), np.exp(1j * np.angle(ends[:, 1] - ends[:, 0]))
        votes = (middle + 1j * along * np.where(yellow, -0.129, 0.134))[yellow | ((middle / along).imag < 0)]
        votes = votes[np.argsort(abs(abs(votes) - 0.22))[:9]]
        if len(votes) >= 3:
            arcs = 2 * votes.imag / abs(votes) ** 2
            middle_arc = np.sort(arcs)[len(arcs) // 2]
            self.curvature += 0.3 * (arcs[abs(arcs - middle_arc) < 1.0].mean() - self.curvature)
            self.last_seen = seen.t
        v = 0.25 / (1 + 0.1 * abs(self.curvature)) if seen.t - self.last_seen < 0.5 else 0.06
        return v, v * self.curvature
