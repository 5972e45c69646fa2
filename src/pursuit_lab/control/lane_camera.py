"""From a camera's picture to the lane, in three steps.

1. Masks say which pixels are yellow paint, and which are white.
2. The pixels on the edge of a mask outline its lines.
3. The homography takes those pixels to the ground. A given lane follower drives by the points that come out.

A picture is indexed image[row, column], and row 0 is at the top. But a pixel is written (column, row), as (x, y) is.
"""

from typing import Tuple

import numpy as np

from pursuit_lab import Command, ImageObservation, InputError, Params, Task
from pursuit_lab.control.parts.lane_follower import LaneFollower

PARAMS = {
    "speed": 0.6,  # m/s; in a bend, the outer wheel keeps to it
    "lookahead": 0.17,  # m
}


def colour_masks(image: np.ndarray) -> Tuple[np.ndarray, np.ndarray]:
    """(yellow, white): for each pixel, True where it has that colour. `image` is rows × columns × RGB, of uint8."""
    # BEGIN TODO 1: Find the yellow and the white pixels.
    # Yellow has much less blue than red and green. White has about as much of each, and is brighter than the road.
    # The light changes, so compare with the road's own brightness: most of the picture's lower half is road.
    # A uint8 wraps round, so that 20 - 30 is 246. Convert the picture first, with astype.
    red, green, blue = (image[:, :, channel].astype(np.float32) for channel in range(3))
    warm = np.minimum(red, green)
    grey = np.minimum(warm, blue)
    ground = np.sort(grey[len(image) // 2 :: 2, ::2], axis=None)
    road, brightest = float(ground[len(ground) // 2]), float(ground[len(ground) * 99 // 100])
    yellow = (blue < 0.7 * warm) & (warm > 1.25 * road) & (warm > 0.7 * np.maximum(red, green))
    white = (grey > max(1.4 * road, (road + brightest) / 2)) & (blue > 0.7 * warm)
    return yellow, white
    # END TODO


def edge_pixels(mask: np.ndarray) -> np.ndarray:
    """The pixels on the edge of a mask, with one row (column, row) for each."""
    # BEGIN TODO 2: Find the edge of a mask.
    # An edge pixel is in the mask, but one of its four neighbours is not. The picture's own border is no edge.
    # Compare slices, such as mask[1:] with mask[:-1]: a loop over the pixels is too slow. np.nonzero gives rows first.
    inner = np.array(mask, dtype=bool)
    inner[1:] &= mask[:-1]
    inner[:-1] &= mask[1:]
    inner[:, 1:] &= mask[:, :-1]
    inner[:, :-1] &= mask[:, 1:]
    rows, columns = np.divmod(np.flatnonzero(mask & ~inner), mask.shape[1])
    return np.column_stack([columns, rows])
    # END TODO


def to_ground(pixels: np.ndarray, homography: np.ndarray) -> np.ndarray:
    """The points on the ground that these pixels show, with one row (ahead, left) for each, in metres."""
    # BEGIN TODO 3: Project the pixels onto the ground.
    # The homography times (column, row, 1) is (ahead·w, left·w, w).
    # Where w is 0 or less, the pixel is at or above the horizon and shows no ground. Leave those out.
    scaled = pixels @ homography[:, :2].T + homography[:, 2]
    below_the_horizon = scaled[scaled[:, 2] > 0]
    return below_the_horizon[:, :2] / below_the_horizon[:, 2:]
    # END TODO


def check_params(params: Params) -> None:
    if not params["lookahead"]:
        raise InputError("lookahead must be above 0.")


class Controller:
    def __init__(self, task: Task):
        if task.camera is None:
            raise InputError("This controller needs a camera's pictures. Run it in duckiebot-camera.")
        self.task, self.homography = task, task.camera.homography
        params = {**PARAMS, **task.params}
        self.follower = LaneFollower(task, params["speed"], params["lookahead"])

    def step(self, seen: ImageObservation) -> Command:
        masks = [np.asarray(mask, dtype=bool) for mask in colour_masks(seen.image)]
        edges = [np.reshape(edge_pixels(mask), (-1, 2)) for mask in masks]
        self.task.show(masks, np.vstack(edges))  # the replay draws them on the picture
        yellow, white = (to_ground(pixels, self.homography) for pixels in edges)
        return self.follower.drive(seen.t, yellow, white)
