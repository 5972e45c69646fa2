"""A Gazebo world for any scene. It refers to nothing but the files written with it."""

from __future__ import annotations

from math import atan2
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from pursuit_lab.files import write_atomically
from pursuit_lab.geometry import to_world
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.scenery.drivetrain import drivetrain_of
from pursuit_lab.sim.scenery.paint import PAINTS
from pursuit_lab.sim.scenery.surfaces import Surface, surfaces, waypoint_balls
from pursuit_lab.sim.scenery.urdf import GROUND_MASK, WALL_MASK, urdf
from pursuit_lab.sim.scenery.xml import document, tag, tags

MARK_PAINTS = {"goal": "orange", "near": "yellow"}  # balls that the plugin moves, in the order of its protocol
MARK_SIZE = 0.2  # their diameter, in vehicle lengths
OUT_OF_SIGHT = (0.0, 0.0, -100.0)


def world_files(scene: Scene, name: str) -> dict[str, str]:
    """The world, its meshes and its vehicle, by their paths from a folder that is on Gazebo's resource path."""
    model = f"urdf/{scene.vehicle.name}"
    files = {
        f"{model}/model.urdf": urdf(scene.vehicle),
        f"{model}/model.config": document(
            tag("model", tag("name", "vehicle"), tag("sdf", "model.urdf", version=1.6)), "Generated."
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
    vehicle = tag("include", *tags(uri=f"model://{model}", name="vehicle", pose=(x, y, 0, 0, 0, theta)))
    models = [tag("model", tag("static", "true"), link, name=link.get("name")) for link in (_ground(scene), scenery)]
    world = tag(
        "world",
        _physics(drivetrain_of(scene.vehicle).physics_step_s),
        *_lighting(),
        _camera(scene),
        *models,
        *(_mark(name, paint, scene) for name, paint in MARK_PAINTS.items()),
        vehicle,
        name="default",
    )
    comment = "Generated from config/ by `make generated`; do not edit."
    files[f"worlds/{name}.world"] = document(tag("sdf", world, version=1.6), comment)
    return files


def write_world(scene: Scene, name: str, folder: Path) -> Path:
    for path, text in world_files(scene, name).items():
        write_atomically(folder / path, text)
    return folder / "worlds" / f"{name}.world"


def ball_model(name: str, radius_m: float) -> str:
    return document(tag("sdf", _ball(name, "blue", radius_m, (0, 0, 0)), version=1.6), "Generated.")


def _physics(step_s: float) -> Element:
    # The direct solver is exact for so few bodies, where the iterative one lets light wheels creep under a heavy body.
    solver = tag("solver", tag("type", "world"))
    limits = tag("constraints", *tags(contact_surface_layer=0.0002, contact_max_correcting_vel=1.0))
    pace = tags(max_step_size=step_s, real_time_update_rate=0)  # whoever sends the commands sets the pace
    return tag("physics", *pace, tag("ode", solver, limits), type="ode")


def _lighting() -> list[Element]:
    sky = tags(
        ambient=(0.6, 0.6, 0.6, 1),
        background=(0.62, 0.78, 0.93, 1),
        shadows="false",
        grid="false",
        origin_visual="false",
    )
    sun = tags(
        diffuse=(0.8, 0.8, 0.8, 1), specular=(0.1, 0.1, 0.1, 1), direction=(0.3, 0.45, -0.85), pose=(0, 0, -50, 0, 0, 0)
    )
    return [tag("gravity", 0, 0, -9.81), tag("scene", *sky), tag("light", *sun, name="sun", type="directional")]


def _camera(scene: Scene) -> Element:
    """Over the vehicle's shoulder, following it."""
    size = scene.vehicle.length_m
    ahead, left, up = -4.0 * size, -1.5 * size, 1.4 * size
    x, y = to_world(*scene.start, ahead, left)
    pose = tag("pose", x, y, up, 0, 0.3, scene.start.theta + atan2(-left, -ahead))
    follow = tags(name="vehicle", static="true", use_model_frame="true", inherit_yaw="true", xyz=(ahead, left, up))
    return tag("gui", tag("camera", pose, tag("track_visual", *follow), name="user_camera"))


def _ground(scene: Scene) -> Element:
    low, high = scene.track.xy.min(axis=0), scene.track.xy.max(axis=0)
    size = float(np.round((high - low).max() + 400 * scene.vehicle.length_m))
    plane = tag("geometry", tag("plane", *tags(normal=(0, 0, 1), size=(size, size))))
    lawn = _visual("lawn", "green", [*np.round((low + high) / 2).tolist(), -scene.vehicle.wheel_radius_m / 20], plane)
    return tag("link", _collision("ground", GROUND_MASK, 100.0, plane), lawn, name="ground")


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
