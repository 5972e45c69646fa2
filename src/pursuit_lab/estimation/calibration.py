"""Learning a vehicle's odometry errors from its scan matches, by recursive least squares.

Odometry is often wrong by a steady share: the wheels' size, the steering's gain, a pull to one side. Where the walls
cannot tell how far the vehicle went, as on a bare straight, the map is only as good as the odometry. So the true motion
is taken to be

    (a·ahead, a·left, b·turn + c·ahead)

and a, b and c are learnt wherever the walls do tell.
"""

from __future__ import annotations

import numpy as np

from pursuit_lab.estimation.motion import wrapped
from pursuit_lab.estimation.scan_matching import Match


class Calibration:
    def __init__(self) -> None:
        self._gains = np.array([1.0, 1.0, 0.0])
        self._information = np.diag(np.array([0.15, 0.15, 0.1]) ** -2)

    def corrected(self, odometry: np.ndarray) -> np.ndarray:
        return np.asarray(_slopes(odometry) @ self._gains)

    def learn(self, odometry: np.ndarray, prior: Match, match: Match) -> None:
        """From a match whose prior was the corrected odometry. What the walls left open adds nothing."""
        slopes, known = _slopes(odometry), prior.information
        surprise = np.append(match.pose[:2] - prior.pose[:2], wrapped(match.pose[2] - prior.pose[2]))
        if surprise @ known @ surprise < 16:  # or else it was a slip, which will not come again
            self._information += slopes.T @ (known - known @ np.linalg.solve(match.information, known)) @ slopes
            self._gains += np.linalg.solve(self._information, slopes.T @ known @ surprise)


def _slopes(odometry: np.ndarray) -> np.ndarray:
    ahead, left, turn = odometry
    return np.array([[ahead, 0.0, 0.0], [left, 0.0, 0.0], [0.0, turn, ahead]])
