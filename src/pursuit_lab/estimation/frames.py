"""The tree of frames in a bag's /tf and /tf_static. A transform is a 4 by 4 matrix, from a child to its parent."""

from __future__ import annotations

from typing import Any, Mapping, NamedTuple

import numpy as np

from pursuit_lab.track.io.bag_files import Topic, seconds

KINDS = ("tf2_msgs/TFMessage", "tf/tfMessage")


class Link(NamedTuple):
    parent: str
    child: str
    samples: list[tuple[float, np.ndarray, float]]  # the stamp, the transform, and when it was recorded


def matrix_of(place: Any, quaternion: Any) -> np.ndarray:
    x, y, z, w = quaternion.x, quaternion.y, quaternion.z, quaternion.w
    k = 2 / ((x * x + y * y + z * z + w * w) or 1.0)  # one of all zeros, from a node that never set it, is no turn
    return np.array(
        [
            [1 - k * (y * y + z * z), k * (x * y - z * w), k * (x * z + y * w), place.x],
            [k * (x * y + z * w), 1 - k * (x * x + z * z), k * (y * z - x * w), place.y],
            [k * (x * z - y * w), k * (y * z + x * w), 1 - k * (x * x + y * y), place.z],
            [0.0, 0.0, 0.0, 1.0],
        ]
    )


class Frames:
    def __init__(self, topics: Mapping[str, Topic]):
        self._links: dict[str, Link] = {}  # by child
        for topic in (each for each in topics.values() if each.kind in KINDS):
            for time_s, message in topic.timed():
                for each in message.transforms:
                    parent, child = each.header.frame_id.strip("/"), each.child_frame_id.strip("/")
                    link = self._links.setdefault(child, Link(parent, child, []))
                    if parent == link.parent and (not link.samples or _is_odometry(link)):
                        matrix = matrix_of(each.transform.translation, each.transform.rotation)
                        link.samples.append((seconds(each.header.stamp), matrix, time_s))

    def fixed(self, body: str, part: str) -> np.ndarray | None:
        """From a part of the vehicle to its body. None if tf does not join them."""
        above_body, above_part = self._above(body), self._above(part)
        shared = next((frame for frame in above_part if frame in above_body), None)
        if shared is None or not np.isfinite(above_body[shared] + above_part[shared]).all():
            return None
        return np.asarray(np.linalg.inv(above_body[shared]) @ above_part[shared])

    def odometry(self, part: str) -> Link | None:
        """The link from the odom frame to the vehicle that carries this part, or else to any."""
        links = [link for link in self._links.values() if _is_odometry(link)]
        above = self._above(part)
        return min(links, key=lambda link: (link.child not in above, -len(link.samples)), default=None)

    def _above(self, frame: str) -> dict[str, np.ndarray]:
        """The transforms from a frame to itself, and to each above it on the vehicle."""
        found = {frame: np.eye(4)}
        while (link := self._links.get(frame)) and link.parent not in found and not _is_odometry(link):
            frame, found[link.parent] = link.parent, link.samples[0][1] @ found[frame]
        return found


def _is_odometry(link: Link) -> bool:
    return "odom" in link.parent.lower()
