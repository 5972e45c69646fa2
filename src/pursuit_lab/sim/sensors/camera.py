"""A colour camera over a tile map. A picture follows from the pose, its number and the seed, and from nothing else.

The floor is painted once, from above, as a map of shades. Each pixel then looks up the ground that it sees.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from math import cos, pi, sin, sqrt
from typing import Any, Callable, Sequence

import numpy as np

from pursuit_lab.control.observations import ImageObservation
from pursuit_lab.errors import InputError
from pursuit_lab.estimation.camera import Camera
from pursuit_lab.geometry import Pose
from pursuit_lab.schema import between
from pursuit_lab.sim.channels import Channel, ImageChannel
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors import Observe, Sensor
from pursuit_lab.track.tiles import ROAD_EDGE_M, YELLOW_WIDTH_M, TileMap
from pursuit_lab.vehicle.base import State

COLUMNS, ROWS = 160, 120
# A shade is a material times GRAINS, plus a grain that makes it a little darker or lighter.
FLOOR, ROAD, WHITE, YELLOW, WHITE_THING, YELLOW_THING, WALL, FURNITURE = range(8)
GRAINS = 16
LABELS = {"road": ROAD, "white": WHITE, "yellow": YELLOW}
RGB = {  # in the usual light
    ROAD: (66, 65, 68),
    WHITE: (186, 182, 186),
    YELLOW: (178, 152, 50),
    WHITE_THING: (190, 190, 184),
    YELLOW_THING: (196, 170, 40),
    WALL: (118, 116, 110),
    FURNITURE: (92, 58, 44),
}
FLOORS_RGB = [(38, 84, 56), (74, 72, 76), (84, 72, 64), (44, 52, 74)]  # green foam, more road tiles, wood, a carpet
FINEST_M, COARSEST_M = 0.003, YELLOW_WIDTH_M / 3  # the side of one cell of the floor
MAX_CELLS = 16_000_000
MARGIN_M = 0.4  # of floor round the road, for the clutter
SAMPLES = ((-0.25, -0.25), (0.25, 0.25))  # within a pixel, so that edges mix their colours
ROOM_COLUMNS = 512  # in a whole turn; about one to a pixel
DUCK_RADIUS_M = 0.02


@dataclass(frozen=True)
class CameraSensor(Sensor):
    camera_height_m: float = between(0.01, 10, 0.108)
    camera_ahead_m: float = between(-10, 10, 0.066)
    camera_pitch_rad: float = between(0, 1.5, 0.33423)  # downwards
    vertical_field_rad: float = between(0.1, 2.5, 1.309)
    camera_rate_hz: float = between(1, 100, 20.0)
    light: float = between(0, 4, 1.0)
    light_spread: float = between(1, 4, 1.5)  # the seed makes the light up to this many times stronger or weaker
    colour_cast: float = between(0, 0.5, 0.1)  # and the red and the blue, by up to this share
    pixel_noise: float = between(0, 50, 4.0)  # the most that its standard deviation can be, of 255
    worn_paint: float = between(0, 1, 0.12)  # the largest share of the paint that is gone
    clutter_per_m: float = between(0, 10, 3.0)  # ducks and scraps of paper, for each metre of road

    @property
    def camera(self) -> Camera:
        place = self.camera_height_m, self.camera_ahead_m, self.camera_pitch_rad
        return Camera(COLUMNS, ROWS, self.vertical_field_rad, *place)

    @property
    def channels(self) -> tuple[Channel, ...]:
        shape, rate_hz = (ROWS, COLUMNS, 3), self.camera_rate_hz
        return (ImageChannel("image", shape, rate_hz, self.camera, memoryless=True, labelled=self._labelled),)

    def _labelled(self, scene: Scene, seed: int, light: float) -> Callable[[Pose], Any]:
        renderer = Renderer(replace(self, light=light, light_spread=1.0), scene, seed)

        def view(pose: Pose) -> tuple[np.ndarray, dict[str, np.ndarray]]:
            materials = renderer.materials(pose)
            return renderer.picture(pose), {name: materials == each for name, each in LABELS.items()}

        return view

    def observer(self, scene: Scene, seed: int) -> Observe:
        renderer = Renderer(self, scene, seed)
        taken, image = -1, np.zeros(0)

        def observe(state: State) -> ImageObservation:
            nonlocal taken, image
            number = int(state.t * self.camera_rate_hz + 1e-6)
            if number != taken:
                taken, image = number, renderer.picture((state.x, state.y, state.theta), number)
            return ImageObservation(state.t, image.copy())  # a controller may draw on its own

        return observe


class Renderer:
    """One seed's room, seen from any pose."""

    def __init__(self, sensor: CameraSensor, scene: Scene, seed: int):
        if scene.tiles is None:
            raise InputError("The camera needs painted lines. Give a tile map as the track, such as small_loop.")
        random = np.random.RandomState(seed % 2**32)  # the legacy generator is the same in every NumPy
        self._camera = sensor.camera
        materials, self._corner, self._cell_m = _floor(scene.tiles)
        self._aim()
        self._light(sensor, random)
        self._room = _room(self._horizon, random)
        materials = materials.copy()
        share = sensor.worn_paint * random.random_sample()
        worn = _speckle(materials.shape, random.random_sample((67, 67)) < share)
        materials[worn & (materials >= WHITE)] = ROAD
        grain = _speckle(materials.shape, random.randint(GRAINS, size=(101, 101)).astype(np.uint8))
        self._ducks = self._scatter(materials, scene.tiles, sensor.clutter_per_m, random)
        self._shades = materials * np.uint8(GRAINS) + grain

    def picture(self, pose: Sequence[float], number: int = 0) -> np.ndarray:
        first, second = self._look(pose)
        colours = self._colours.take(first, axis=0)
        colours += self._colours.take(second, axis=0)
        colours *= self._shading
        start = number * 7919 % (ROWS * COLUMNS)  # a prime, so that no two pictures have their noise in one place
        colours += self._noise[start : start + ROWS * COLUMNS].reshape(colours.shape)
        return np.asarray(colours.clip(0, 255, out=colours).astype(np.uint8))

    def materials(self, pose: Sequence[float]) -> np.ndarray:
        """What each pixel truly shows, such as YELLOW; -1 where it mixes two."""
        first, second = self._look(pose).astype(int) // GRAINS
        return np.where(first == second, first, -1)

    def _aim(self) -> None:
        """Where each sample meets the ground, in cells from the vehicle. The rows above `_horizon` see the room."""
        rows, columns = np.mgrid[:ROWS, :COLUMNS]
        pixels = np.array([[columns + right, rows + down, np.ones_like(rows)] for right, down in SAMPLES])
        ahead, left, w = np.einsum("ij,sjrc->isrc", self._camera.homography, pixels)
        self._horizon = top = int((w.min(axis=(0, 2)) < 0.01).sum())  # that is 100 m away
        self._ahead, self._left = ((each[:, top:] / w[:, top:] / self._cell_m).astype("f4") for each in (ahead, left))
        (focal, _, centre), _, _ = self._camera.matrix
        self._bearings = np.arctan((centre - np.arange(COLUMNS)) / focal * cos(self._camera.pitch_rad))

    def _light(self, sensor: CameraSensor, random: np.random.RandomState) -> None:
        light = sensor.light * sensor.light_spread ** random.uniform(-1, 1)
        cast = 1 + sensor.colour_cast * random.uniform(-1, 1, 3) * (1, 0, 1)
        rgb = np.array([FLOORS_RGB[random.randint(len(FLOORS_RGB))], *RGB.values()]) * light * cast / len(SAMPLES)
        self._colours = (rgb[:, None] * np.linspace(0.9, 1.1, GRAINS)[:, None]).reshape(-1, 3).astype("f4")
        down, right = np.mgrid[-1 : 1 : ROWS * 1j, -1 : 1 : COLUMNS * 1j]
        uneven = 1 + random.uniform(-0.1, 0.1) * right - random.uniform(0, 0.15) * down
        vignette = 1 - 0.12 * (down**2 + right**2)
        self._shading = (uneven * vignette)[..., None].repeat(3, 2).astype("f4")
        noise = random.standard_normal((2 * ROWS * COLUMNS, 4))  # mostly of brightness, as after a camera's own filter
        size = sensor.pixel_noise * random.uniform(0.3, 1)
        self._noise = (size * (0.9 * noise[:, 3:] + 0.44 * noise[:, :3]) + 0.5).astype("f4")

    def _scatter(self, floor: np.ndarray, tiles: TileMap, per_m: float, random: np.random.RandomState) -> np.ndarray:
        """Lay scraps of paper on the floor beside the road. Returns the places of the ducks that stand there."""
        pieces = tiles.markings[0].centre_lines @ np.array([1, 1j])
        steps, ducks = pieces[:, 1] - pieces[:, 0], []
        for _ in range(round(per_m * abs(steps).sum())):
            index, kind = random.randint(len(pieces)), random.randint(3)
            aside_m = random.choice([-1, 1]) * (ROAD_EDGE_M + random.uniform(0.05, 0.25))
            place = pieces[index, 0] + 1j * aside_m * steps[index] / abs(steps[index])
            row, column = np.round(((place.real, place.imag) - self._corner) / self._cell_m).astype(int)
            high, wide = np.round(random.uniform(0.015, 0.035, 2) / self._cell_m).astype(int)
            patch = floor[row - high : row + high, column - wide : column + wide]
            if (patch == FLOOR).all():
                if kind:
                    patch[:] = WHITE_THING if kind == 1 else YELLOW_THING
                else:
                    ducks.append((place.real, place.imag))
        return np.reshape(ducks, (-1, 2))

    def _look(self, pose: Sequence[float]) -> np.ndarray:
        """The shade at each sample of each pixel."""
        x, y, theta = map(float, pose)
        c, s, (high, wide) = cos(theta), sin(theta), self._shades.shape
        at_x, at_y = (((x, y) - self._corner) / self._cell_m).tolist()
        cells = (self._ahead * c - self._left * s + at_x).clip(0, high - 1).astype(np.int32) * wide
        cells += (self._ahead * s + self._left * c + at_y).clip(0, wide - 1).astype(np.int32)
        seen = np.empty((len(SAMPLES), ROWS, COLUMNS), np.uint8)
        seen[:, self._horizon :] = self._shades.take(cells)
        around = ((theta + self._bearings) * (ROOM_COLUMNS / 2 / pi)).astype(int)
        seen[:, : self._horizon] = self._room.take(around, axis=1, mode="wrap")
        ducks = (self._ducks - (x, y)) @ np.array([[c, -s], [s, c]])
        self._stand(seen, ducks[ducks[:, 0] > self._camera.ahead_m + 2 * DUCK_RADIUS_M])
        return seen

    def _stand(self, seen: np.ndarray, ducks: np.ndarray) -> None:
        pixels, depths = self._camera.project(np.column_stack([ducks, np.full(len(ducks), DUCK_RADIUS_M)]))
        radii = self._camera.matrix[0, 0] * DUCK_RADIUS_M / depths
        for column, row, radius in np.column_stack([pixels, radii]).round().astype(int).tolist():
            top, left = row - 2 * radius, column - radius
            if 0 < radius < ROWS and -2 * radius < left < COLUMNS and -3 * radius < top < ROWS:
                shape = _duck(radius)[max(-top, 0) : ROWS - top, max(-left, 0) : COLUMNS - left]
                window = seen[:, max(top, 0) : row + radius, max(left, 0) : column + radius]
                np.copyto(window, YELLOW_THING * GRAINS + GRAINS // 2, casting="unsafe", where=shape)


@lru_cache(maxsize=None)
def _duck(radius: int) -> np.ndarray:
    """A round body with a smaller head on it."""
    down, right = (np.mgrid[-2 * radius : radius, -radius:radius] + 0.5) / radius
    return np.asarray((np.hypot(down, right) < 1) | (np.hypot(down + 1.3, right - 0.3) < 0.65))


@lru_cache(maxsize=4)
def _floor(tiles: TileMap) -> tuple[np.ndarray, np.ndarray, float]:
    """The material of each cell, by x and then y; the place of the first cell's corner; and a cell's side."""
    road = tiles.markings[0].quads.reshape(-1, 2)
    corner, size = road.min(axis=0) - MARGIN_M, np.ptp(road, axis=0) + 2 * MARGIN_M
    cell_m = max(FINEST_M, sqrt(size.prod() / MAX_CELLS))
    if cell_m > COARSEST_M:
        raise InputError(f"The map covers {size.prod():.0f} m². The camera's limit is {MAX_CELLS * COARSEST_M**2:.0f}.")
    floor = np.full(np.ceil(size / cell_m).astype(int), FLOOR, np.uint8)
    for marking in tiles.markings:
        for quad in (marking.quads - corner) / cell_m:
            (x0, y0), (x1, y1) = quad.min(axis=0).astype(int), quad.max(axis=0).astype(int) + 1
            x, y = np.arange(x0, x1)[:, None] + 0.5, np.arange(y0, y1) + 0.5
            sides = [(b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]) for a, b in zip(quad, quad[[1, 2, 3, 0]])]
            inside = np.min(sides, axis=0) >= -1e-6
            floor[x0:x1, y0:y1][inside] = {"dark": ROAD, "white": WHITE, "yellow": YELLOW}[marking.paint]
    return floor, corner, cell_m


def _speckle(shape: Sequence[int], pattern: np.ndarray) -> np.ndarray:
    """A pattern of squares two cells wide, repeated all over the floor."""
    patch = pattern.repeat(2, 0).repeat(2, 1)
    return np.tile(patch, [size // len(patch) + 1 for size in shape])[: shape[0], : shape[1]]


def _room(rows: int, random: np.random.RandomState) -> np.ndarray:
    """The shades all round above the horizon: a wall with windows, yellow boxes and furniture."""
    room = np.full((rows, ROOM_COLUMNS), WALL * GRAINS + GRAINS // 2, np.uint8)
    for material in (WHITE_THING, FURNITURE, YELLOW_THING) * 7:
        left, wide, top, high, grain = (random.random_sample(5) * (ROOM_COLUMNS, 40, rows, rows, GRAINS)).astype(int)
        room[top : top + 4 + high, left : left + 6 + wide] = material * GRAINS + grain
    return room


SENSOR = CameraSensor
