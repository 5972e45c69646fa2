"""A Gazebo world for any scene. It refers to nothing but the files written with it."""

from __future__ import annotations

from math import atan2
from pathlib import Path
from typing import Any, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from pursuit_lab.files import write_atomically
from pursuit_lab.geometry import to_world
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.scenery.drivetrain import drivetrain_of
from pursuit_lab.sim.scenery.paint import PAINTS
from pursuit_lab.sim.scenery.surfaces import Surface, surfaces, waypoint_balls
from pursuit_lab.sim.scenery.urdf import GROUND_MASK, WALL_MASK, classic_plugins, urdf
from pursuit_lab.sim.scenery.xml import document, tag, tags

MARK_PAINTS = {"goal": "orange", "near": "yellow"}  # balls that the plugin moves, in the order of its protocol
MARK_SIZE = 0.2  # their diameter, in vehicle lengths
OUT_OF_SIGHT = (0.0, 0.0, -100.0)
SKY, AMBIENT_LIGHT = (0.62, 0.78, 0.93, 1), (0.6, 0.6, 0.6, 1)
VEHICLE, WORLD = "vehicle", "default"  # their names in Gazebo


class Dialect:
    """The parts of a world that Gazebo Classic and gz-sim write differently. These are Classic's."""

    def engine(self, scene: Scene) -> list[Element]:
        # The direct solver is exact for so few bodies. The iterative one lets light wheels creep under a heavy body.
        solver = tag("solver", tag("type", "world"))
        limits = tag("constraints", *tags(contact_surface_layer=0.0002, contact_max_correcting_vel=1.0))
        # Whoever sends the commands sets the pace.
        pace = tags(max_step_size=drivetrain_of(scene.vehicle).physics_step_s, real_time_update_rate=0)
        return [tag("physics", *pace, tag("ode", solver, limits), type="ode")]

    def window(self, scene: Scene) -> Element:
        offset, pose = camera_view(scene)
        follow = tags(name=VEHICLE, static="true", use_model_frame="true", inherit_yaw="true", xyz=offset)
        return tag("gui", tag("camera", tag("pose", *pose), tag("track_visual", *follow), name="user_camera"))

    def floor(self, centre: Sequence[float], size_m: float) -> list[Element]:
        """The shape that the wheels stand on. It must reach at least as far as the lawn, which is given."""
        return [_plane(size_m)]

    def vehicle_plugins(self, scene: Scene) -> list[Element]:
        return classic_plugins(scene.vehicle)


CLASSIC = Dialect()


def world_files(scene: Scene, name: str, dialect: Dialect = CLASSIC) -> dict[str, str]:
    """The world, its meshes and its vehicle, by their paths from a folder that is on Gazebo's resource path."""
    model = f"urdf/{scene.vehicle.name}"
    files = {
        f"{model}/model.urdf": urdf(scene.vehicle, dialect.vehicle_plugins(scene)),
        f"{model}/model.config": document(
            tag("model", tag("name", VEHICLE), tag("sdf", "model.urdf", version=1.6)), "Generated."
        ),
    }
    origin = np.append(np.round(scene.start[:2]), 0.0)  # meshes hold single floats, so they stay near their origin
    scenery = tag("link", name="scenery")
    for surface in surfaces(scene):
        path = f"worlds/{name}/{surface.name}.obj"
        files[path] = _mesh(surface, origin)
        shape = tag("geometry", tag("mesh", tag("uri", f"model://{path}")))
        scenery.append(_visual(surface.name, surface.paint, origin.tolist(), shape))
        if surface.name == "walls":
            scenery.append(_collision("walls", WALL_MASK, 0.3, tag("pose", *origin.tolist(), 0, 0, 0), shape))
    centres, radius = waypoint_balls(scene)
    for number, centre in enumerate(centres.tolist()):
        scenery.append(
            _visual(f"waypoint_{number}", "blue", centre, tag("geometry", tag("sphere", tag("radius", radius))))
        )

    x, y, theta = scene.start
    vehicle = tag("include", *tags(uri=f"model://{model}", name=VEHICLE, pose=(x, y, 0, 0, 0, theta)))
    links = _ground(scene, dialect), scenery
    models = [tag("model", tag("static", "true"), link, name=link.get("name")) for link in links]
    world = tag(
        "world",
        *dialect.engine(scene),
        *_lighting(),
        dialect.window(scene),
        *models,
        *(_mark(name, paint, scene) for name, paint in MARK_PAINTS.items()),
        vehicle,
        name=WORLD,
    )
    comment = "Generated from config/ by `make generated`; do not edit."
    files[f"worlds/{name}.world"] = document(tag("sdf", world, version=1.6), comment)
    return files


def write_world(scene: Scene, name: str, folder: Path, dialect: Dialect = CLASSIC) -> Path:
    for path, text in world_files(scene, name, dialect).items():
        write_atomically(folder / path, text)
    return folder / "worlds" / f"{name}.world"


def ball_model(name: str, radius_m: float) -> str:
    return document(tag("sdf", _ball(name, "blue", radius_m, (0, 0, 0)), version=1.6), "Generated.")


def _lighting() -> list[Element]:
    sky = tags(ambient=AMBIENT_LIGHT, background=SKY, shadows="false", grid="false", origin_visual="false")
    sun = tags(
        diffuse=(0.8, 0.8, 0.8, 1), specular=(0.1, 0.1, 0.1, 1), direction=(0.3, 0.45, -0.85), pose=(0, 0, -50, 0, 0, 0)
    )
    return [tag("gravity", 0, 0, -9.81), tag("scene", *sky), tag("light", *sun, name="sun", type="directional")]


def camera_view(scene: Scene) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Over the vehicle's shoulder: the camera's offset from the vehicle, and its pose at the start."""
    size = scene.vehicle.length_m
    ahead, left, up = -4.0 * size, -1.5 * size, 1.4 * size
    x, y = to_world(*scene.start, ahead, left)
    return (ahead, left, up), (x, y, up, 0, 0.3, scene.start.theta + atan2(-left, -ahead))


def _ground(scene: Scene, dialect: Dialect) -> Element:
    low, high = scene.track.xy.min(axis=0), scene.track.xy.max(axis=0)
    size = float(np.round((high - low).max() + 400 * scene.vehicle.length_m))
    centre = np.round((low + high) / 2).tolist()
    lawn = _visual("lawn", "green", [*centre, -scene.vehicle.wheel_radius_m / 20], _plane(size))
    return tag("link", _collision("ground", GROUND_MASK, 100.0, *dialect.floor(centre, size)), lawn, name="ground")


def _plane(size_m: float) -> Element:
    return tag("geometry", tag("plane", *tags(normal=(0, 0, 1), size=(size_m, size_m))))


def _mark(name: str, paint: str, scene: Scene) -> Element:
    return _ball(name, paint, MARK_SIZE * scene.vehicle.length_m / 2, OUT_OF_SIGHT)


def _ball(name: str, paint: str, radius_m: float, place: tuple[float, float, float]) -> Element:
    ball = tag("geometry", tag("sphere", tag("radius", radius_m)))
    link = tag("link", _visual(name, paint, (0, 0, 0), ball), name=name)
    return tag("model", tag("static", "true"), tag("pose", *place, 0, 0, 0), link, name=name)


def _visual(name: str, paint: str, place: Any, shape: Element) -> Element:
    colour = PAINTS[paint][0]
    material = tag("material", *tags(ambient=colour, diffuse=colour))
    return tag("visual", tag("pose", *place, 0, 0, 0), shape, material, name=name)


def _collision(name: str, mask: int, friction: float, *content: Element) -> Element:
    """A contact takes the lower of its two frictions."""
    grip = tag("friction", tag("ode", *tags(mu=friction, mu2=friction)))
    return tag("collision", *content, tag("surface", grip, tag("contact", tag("collide_bitmask", mask))), name=name)


def _mesh(surface: Surface, origin: np.ndarray) -> str:
    """Wavefront OBJ, with corners to the millimetre and each written once."""
    quads = np.round(surface.quads - origin, 3) + 0.0
    normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    normals = np.round(normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-12), 1) + 0.0
    corner_numbers: dict[tuple[float, ...], int] = {}
    normal_numbers: dict[tuple[float, ...], int] = {}
    faces = []
    for quad, normal in zip(quads.tolist(), normals.tolist()):
        facing = normal_numbers.setdefault(tuple(normal), len(normal_numbers) + 1)
        numbers = [corner_numbers.setdefault(tuple(corner), len(corner_numbers) + 1) for corner in quad]
        faces.append("f " + " ".join(f"{number}//{facing}" for number in numbers))
    corners = ["v {:.10g} {:.10g} {:.10g}".format(*corner) for corner in corner_numbers]
    directions = ["vn {:g} {:g} {:g}".format(*normal) for normal in normal_numbers]
    return "\n".join([f"o {surface.name}", *corners, *directions, *faces, ""])
