"""Whether a log's scans turn the other way than its odometry, as they do if the scanner is upside down unawares.

SLAM alone does not show it: it follows the scans, and makes a crisp mirror image of the place.
"""

from __future__ import annotations

import numpy as np

from pursuit_lab.estimation.laser_log import LaserLog
from pursuit_lab.estimation.motion import between
from pursuit_lab.estimation.scan_matching import Cloud, align

TURN_RAD, WITHIN_M = 0.08, 2.0  # two scans are compared over such a turn, which is well above a match's error
PAIRS, LEAST_VOTES, MAJORITY = 24, 4, 0.75


def is_mirrored(log: LaserLog) -> bool:
    votes, pairs = [], _turns(log.odometry)
    for before, after in pairs[:: len(pairs) // PAIRS + 1]:
        motion = between(log.odometry[before], log.odometry[after])
        cloud, onto = Cloud.of(log.scans[after]), Cloud.of(log.scans[before])
        matches = [align(cloud, onto, motion * (1, side, side)) for side in (1, -1)]
        best = max(matches, key=lambda match: match.overlap)
        if best.overlap > 0.5 and abs(best.pose[2]) > abs(motion[2]) / 2:
            # In a bare ring both guesses fit, and neither is corrected.
            agreed = matches[0].pose[2] * matches[1].pose[2] > 0 or abs(matches[0].overlap - matches[1].overlap) > 0.1
            votes += [best.pose[2] * motion[2] < 0] if agreed else []
    return bool(len(votes) >= LEAST_VOTES and np.mean(votes) >= MAJORITY)


def _turns(odometry: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of scans between which the vehicle turned, and did not go far."""
    pairs, before = [], 0
    rows = np.column_stack([odometry[:, :2], np.unwrap(odometry[:, 2])]).tolist()
    for after, (x, y, theta) in enumerate(rows):
        if abs(complex(x, y) - complex(*rows[before][:2])) > WITHIN_M:
            before = after
        elif abs(theta - rows[before][2]) > TURN_RAD:
            pairs.append((before, after))
            before = after
    return pairs
