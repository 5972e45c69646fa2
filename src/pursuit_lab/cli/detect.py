"""Find the lane's lines in a real Duckiebot's photograph, and draw them.

It runs the three functions of a duckiebot-camera controller. The drawing has the picture, the masks with their edges,
and the ground from above with the segments that the lane follower would use.
Exit status: 0 both lines were found, 1 one was not, 2 bad input.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

from pursuit_lab.errors import InputError

FUNCTIONS = ("colour_masks", "edge_pixels", "to_ground")
FEWEST_SEGMENTS = 3  # as many as the lane follower needs to steer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("photograph", metavar="PHOTO", type=Path, help="a JPEG or a PNG from the robot's camera")
    parser.add_argument(
        "--calibration",
        metavar="YAML",
        type=Path,
        nargs="+",
        required=True,
        help="the robot's extrinsic file, and its intrinsic file unless the photograph is rectified",
    )
    parser.add_argument("--controller", metavar="FILE", help="your file (default: the reference)")
    parser.add_argument("--out", metavar="PNG", default="detected.png", help="the drawing (default: %(default)s)")


def main(args: argparse.Namespace) -> int:
    import numpy as np

    from pursuit_lab import api, pictures
    from pursuit_lab.control.parts.lane_follower import fit_segments
    from pursuit_lab.estimation.photograph import read_calibration, read_photograph
    from pursuit_lab.files import write_atomically
    from pursuit_lab.sim.faults import describe

    if Path(args.out).suffix.lower() != ".png" or Path(args.out).resolve() == args.photograph.resolve():
        raise InputError("--out must be a .png file, and not the photograph itself.")
    camera = api.make("duckiebot-camera").task.camera  # a detector is written for pictures of its size
    assert camera is not None
    calibration = read_calibration(args.calibration)
    picture, homography = read_photograph(args.photograph, calibration, camera.columns, camera.rows)
    if "camera_matrix" not in calibration:
        print("With no intrinsic file, the photograph is taken to be rectified already.", file=sys.stderr)
    try:
        colour_masks, edge_pixels, to_ground = _functions(args.controller)
        yellow, white = (np.asarray(mask, bool) for mask in colour_masks(picture.copy()))
        edges = [np.reshape(edge_pixels(mask), (-1, 2)) for mask in (yellow, white)]
        labels = pictures.labels_of((camera.rows, camera.columns), [yellow, white], np.vstack(edges))
        points = [to_ground(pixels, homography) for pixels in edges]
        segments = [fit_segments(each) for each in points]
    except InputError:
        raise
    except Exception as error:
        fault = describe(error)
        print(f"{fault.traceback}The controller {fault.what}.", file=sys.stderr)
        return 1

    colours = pictures.ORANGE, pictures.BLUE
    layers = [(np.reshape(each, (-1, 2)), colour, 0) for each, colour in zip(points, colours)]
    along_m = np.linspace(-0.02, 0.02, 30)
    layers += [(middles + step * ways, pictures.GREEN, 0) for middles, ways in segments for step in along_m]
    views = [pictures.enlarged(each, 3) for each in (picture, pictures.tinted(picture, labels))]
    write_atomically(args.out, pictures.png(pictures.side_by_side(*views, pictures.plan(3 * camera.rows, *layers))))
    for name, (middles, _) in zip(("Yellow", "White"), segments):
        if len(middles) < FEWEST_SEGMENTS:
            print(f"{name}: no line was found.")
        else:
            ahead, left = middles[np.hypot(*middles.T).argmin()]
            place = f"{ahead:.2f} m ahead and {abs(left):.2f} m to the {'left' if left > 0 else 'right'}"
            print(f"{name}: {len(middles)} segments. The nearest is {place}.")
    print(f"Drawing: {Path(args.out).absolute()}")
    return int(any(len(middles) < FEWEST_SEGMENTS for middles, _ in segments))


def _functions(controller: str | None) -> list[Any]:
    from importlib import import_module

    from pursuit_lab.control.load import read_controller, run_file

    module = run_file(*read_controller(controller)) if controller else import_module("pursuit_lab.control.lane_camera")
    for name in FUNCTIONS:
        if not callable(getattr(module, name, None)):
            raise InputError(f"{controller} has no function {name}. Start from: pursuit new duckiebot-camera")
    return [getattr(module, name) for name in FUNCTIONS]
