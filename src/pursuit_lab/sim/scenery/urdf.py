"""A vehicle's URDF, made from its parameters so that the two simulators cannot disagree about them."""

from __future__ import annotations

from math import pi, sqrt
from typing import Any, Iterator, Sequence
from xml.etree.ElementTree import Element

from pursuit_lab.sim.scenery.drivetrain import WHEEL_MASS_SHARE, Wheel, drivetrain_of, joint_names
from pursuit_lab.sim.scenery.look import Look, Part, look_of
from pursuit_lab.sim.scenery.paint import PAINTS
from pursuit_lab.sim.scenery.xml import document, tag, tags
from pursuit_lab.vehicle.base import GRAVITY_MPS2, TICK_S, Vehicle

GROUND_MASK, WALL_MASK = 1, 2  # wheels meet only the ground, and the body only walls
BODY_MARGIN_M = 0.02  # the body is this much smaller than its footprint, so the judge sees each contact
TYRE_SQUASH = 0.01  # standing still, as a share of the radius
AXLE = (pi / 2, 0.0, 0.0)  # turns an upright cylinder onto the y axis


def urdf(vehicle: Vehicle, plugins: Sequence[Element] | None = None) -> str:
    """base_link is on the ground under the vehicle's pose. The plugins are by default Gazebo Classic's."""
    drivetrain, look = drivetrain_of(vehicle), look_of(vehicle)
    robot = tag("robot", name=vehicle.name)
    robot.extend(tag("material", tag("color", rgba=rgba), name=name) for name, (rgba, _) in PAINTS.items())
    robot.append(tag("link", name="base_link"))
    robot.extend(_chassis(vehicle, drivetrain.wheels, drivetrain.centre_of_mass))
    if drivetrain.caster_x is not None:
        radius = vehicle.wheel_radius_m / 3
        ball = tag("collision", tag("geometry", tag("sphere", radius=radius)))
        robot.extend(_fixed("caster", "base_link", (drivetrain.caster_x, 0.0, radius), ball))
        robot.append(_contact("caster", GROUND_MASK, *tags(mu1=0.0, mu2=0.0)))
    for paint in PAINTS:
        robot.extend(_painted(f"{paint}_parts", "base_link", [part for part in look.parts if part.paint == paint]))
    for wheel in drivetrain.wheels:
        robot.extend(_wheel(vehicle, wheel, look))
    robot.append(tag("gazebo", *(classic_plugins(vehicle) if plugins is None else plugins)))
    return document(robot, "Generated from config/vehicles by `make generated`; do not edit.")


def _chassis(vehicle: Vehicle, wheels: Sequence[Wheel], centre: tuple[float, float]) -> Iterator[Element]:
    """What is left of the mass and the yaw inertia after the wheels and knuckles have had their share."""
    total, radius = vehicle.total_mass_kg, vehicle.wheel_radius_m
    lump = total * WHEEL_MASS_SHARE
    lumps = [wheel for wheel in wheels for _ in range(1 + wheel.steered)]
    mass = total - lump * len(lumps)
    x = (total * centre[0] - sum(lump * wheel.x for wheel in lumps)) / mass
    z = (total * centre[1] - lump * len(lumps) * radius) / mass
    theirs = sum(lump * ((wheel.x - centre[0]) ** 2 + wheel.y**2 + 0.3 * radius**2) for wheel in lumps)
    yaw = max(vehicle.yaw_inertia_kgm2 - theirs - mass * (x - centre[0]) ** 2, vehicle.yaw_inertia_kgm2 / 10)
    length, width, height = vehicle.length_m**2, vehicle.width_m**2, (3 * radius) ** 2  # a box of those proportions
    inertia = (yaw * (width + height) / (length + width), yaw * (length + height) / (length + width), yaw)
    size = (vehicle.length_m - 2 * BODY_MARGIN_M, vehicle.width_m - 2 * BODY_MARGIN_M, radius)
    middle = (vehicle.length_m / 2 - vehicle.rear_overhang_m, 0.0, radius)
    body = tag("collision", tag("origin", xyz=middle), tag("geometry", tag("box", size=size)))
    yield from _fixed("chassis", "base_link", (0.0, 0.0, 0.0), _inertial(mass, inertia, (x, 0.0, z)), body)
    yield _contact("chassis", WALL_MASK)


def _wheel(vehicle: Vehicle, wheel: Wheel, look: Look) -> Iterator[Element]:
    radius, mass = vehicle.wheel_radius_m, vehicle.total_mass_kg * WHEEL_MASS_SHARE
    across = 0.3 * mass * radius**2
    parent, place = "base_link", (wheel.x, wheel.y, radius)
    if wheel.steered:
        effort = vehicle.total_mass_kg * GRAVITY_MPS2 * radius
        limit = tag("limit", lower=-1.5, upper=1.5, effort=effort, velocity=100.0)
        yield tag("link", _inertial(mass, (across,) * 3), name=f"{wheel.name}_knuckle")
        yield _joint(f"{wheel.name}_steer", "revolute", parent, f"{wheel.name}_knuckle", place, _axis(0, 0, 1), limit)
        parent, place = f"{wheel.name}_knuckle", (0.0, 0.0, 0.0)

    name, centre, width = f"{wheel.name}_wheel", (0.0, 0.0, 0.0), look.wheel_width_m
    # A sphere touches the ground at one point, right under the hub, which rolls more smoothly than a cylinder's edge.
    ball = tag("collision", tag("geometry", tag("sphere", radius=radius)))
    yield tag("link", _inertial(mass, (across, mass * radius**2 / 2, across)), ball, name=name)
    yield _joint(f"{wheel.name}_axle", "continuous", parent, name, place, _axis(0, 1, 0))
    grip = tags(mu1=vehicle.friction, mu2=vehicle.friction, fdir1=(0, 1, 0))
    yield _contact(name, GROUND_MASK, *grip, *_tyre_spring(wheel, radius))
    tyre = Part(centre, "black", cylinder=(radius, width), rpy=AXLE)
    spoke = Part(centre, "black", box=(1.2 * radius, 1.1 * width, 0.12 * radius))
    hub = Part(centre, look.hub_paint, cylinder=(0.6 * radius, 1.05 * width), rpy=AXLE)
    yield from _painted(f"{wheel.name}_tyre", name, [tyre, spoke])
    yield from _painted(f"{wheel.name}_hub", name, [hub])


def _tyre_spring(wheel: Wheel, radius: float) -> list[Element]:
    """Four rigid wheels may share a load in any way. Springs settle it; stiffer in front, as on a real car."""
    if not wheel.load_n:
        return []
    stiffness = wheel.load_n / (TYRE_SQUASH * radius) * (1.2 if wheel.steered else 1.0)
    return tags(kp=stiffness, kd=1.5 * sqrt(stiffness * wheel.load_n / GRAVITY_MPS2))


def classic_plugins(vehicle: Vehicle) -> list[Element]:
    plugins = [tag("plugin", *lockstep_settings(vehicle), name="lockstep", filename="libpursuit_lab_lockstep.so")]
    if wheels := slipping_wheels(vehicle):
        plugins.append(tag("plugin", *wheels, name="wheel_slip", filename="libWheelSlipPlugin.so"))
    return plugins


def lockstep_settings(vehicle: Vehicle) -> list[Element]:
    axles, servos = joint_names(drivetrain_of(vehicle).wheels)
    return [tag("tick", TICK_S), *(tag("torque", name) for name in axles), *(tag("servo", name) for name in servos)]


def slipping_wheels(vehicle: Vehicle) -> list[Element]:
    """The settings of a wheel-slip plugin."""
    return [
        tag(
            "wheel",
            *tags(slip_compliance_lateral=wheel.slip_per_load, slip_compliance_longitudinal=0.02),
            tag("wheel_normal_force", wheel.load_n),
            link_name=f"{wheel.name}_wheel",
        )
        for wheel in drivetrain_of(vehicle).wheels
        if wheel.slip_per_load
    ]


def _painted(name: str, parent: str, parts: Sequence[Part]) -> Iterator[Element]:
    """One link for parts of one colour, since Gazebo takes a URDF's materials by the link."""
    visuals = []
    for part in parts:
        (x, y, z), (roll, pitch, yaw) = part.at, part.rpy
        if part.box:
            shape = tag("box", size=part.box)
        elif part.cylinder:
            shape = tag("cylinder", radius=part.cylinder[0], length=part.cylinder[1])
        else:
            shape = tag("sphere", radius=part.sphere)
        for side in (1, -1)[: 1 + part.mirror]:
            origin = tag("origin", xyz=(x, side * y, z), rpy=(side * roll, pitch, side * yaw))
            visuals.append(tag("visual", origin, tag("geometry", shape), tag("material", name=part.paint)))
    if visuals:
        yield from _fixed(name, parent, (0.0, 0.0, 0.0), *visuals)
        yield tag("gazebo", tag("material", PAINTS[parts[0].paint][1]), reference=name)


def _contact(link: str, mask: int, *settings: Element) -> Element:
    bitmask = tag("collision", tag("surface", tag("contact", tag("collide_bitmask", mask))))
    return tag("gazebo", *settings, bitmask, reference=link)


def _inertial(mass: float, moments: Sequence[float], centre: Any = (0.0, 0.0, 0.0)) -> Element:
    inertia = tag("inertia", ixx=moments[0], iyy=moments[1], izz=moments[2], ixy=0, ixz=0, iyz=0)
    return tag("inertial", tag("origin", xyz=centre), tag("mass", value=mass), inertia)


def _fixed(name: str, parent: str, place: Any, *content: Element) -> list[Element]:
    return [tag("link", *content, name=name), _joint(f"{name}_mount", "fixed", parent, name, place)]


def _joint(name: str, kind: str, parent: str, child: str, place: Any, *more: Element) -> Element:
    ends = tag("parent", link=parent), tag("child", link=child)
    return tag("joint", *ends, tag("origin", xyz=place), *more, name=name, type=kind)


def _axis(*xyz: int) -> Element:
    return tag("axis", xyz=xyz)
