"""Keeps the votes of three pictures, and pursues the one near its look-ahead that most others agree with."""

from collections import deque

import numpy as np


class Controller:
    def __init__(self, task):
        self.recent, self.stamp, self.command = deque(maxlen=3), None, (0.0, 0.0)
        self.speed = task.params.get("speed", 0.22)

    def step(self, seen):
        if seen.stamp != self.stamp:
            self.stamp = seen.stamp
            self.recent.append([vote for s in seen.segments if (vote := self.vote(s)) is not None])
            votes = np.array([vote for votes in self.recent for vote in votes]).reshape(-1, 2)
            votes = votes[np.argsort(abs(np.hypot(*votes.T) - 0.12 - 0.5 * self.speed))[:12]]
            if len(votes) < 4:
                self.command = 0.08, 0.4 * self.command[1]
            else:
                ahead, left = votes[np.linalg.norm(votes[:, None] - votes, axis=2).sum(axis=1).argmin()]
                self.command = self.speed, self.speed * 2 * left / (ahead**2 + left**2)
        return self.command

    def vote(self, s):
        near, far = np.array(s[1:3]), np.array(s[3:])
        normal = np.array([near[1] - far[1], far[0] - near[0]]) / np.linalg.norm(far - near)
        if s.color == "white" and normal @ near > 0:
            return None
        return (near + far) / 2 + normal * (-0.129 if s.color == "yellow" else 0.134)
