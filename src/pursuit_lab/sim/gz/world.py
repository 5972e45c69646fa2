"""What gz-sim needs in a world, in place of Gazebo Classic's."""

from __future__ import annotations

from typing import Sequence
from xml.etree.ElementTree import Element

from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.scenery.drivetrain import drivetrain_of
from pursuit_lab.sim.scenery.urdf import lockstep_settings, slipping_wheels
from pursuit_lab.sim.scenery.world import AMBIENT_LIGHT, SKY, VEHICLE, Dialect, camera_view
from pursuit_lab.sim.scenery.xml import tag, tags

FLOOR_MARGIN_M = 10_000.0  # beyond the lawn: several minutes at any vehicle's top speed
FLOOR_DEPTH_M = 10.0
FOLLOW_GAIN = 0.5  # the share of its lag that the camera makes up in a frame


class GzDialect(Dialect):
    def __init__(self, gui: bool = False):
        self._gui = gui

    def engine(self, scene: Scene) -> list[Element]:
        """DART, with its direct solver. Whoever sends the commands sets the pace."""
        pace = tags(max_step_size=drivetrain_of(scene.vehicle).physics_step_s, real_time_factor=0)
        settings = [tag("model_name", VEHICLE), *lockstep_settings(scene.vehicle)]
        for_window = [_system("user-commands", "UserCommands"), _system("scene-broadcaster", "SceneBroadcaster")]
        # Otherwise gz-sim 9 and later add the systems and the panels that we leave out.
        only_ours = tags(include_server_config_plugins="false", include_gui_default_plugins="false")
        return [
            tag("physics", *pace, name="default", type="dart"),
            tag("gz:policies", *only_ours, **{"xmlns:gz": "urn:gz"}),
            _system("physics", "Physics"),
            tag("plugin", *settings, name="pursuit_lab::GzLockstep", filename="pursuit_lab_gz_lockstep"),
            *(for_window if self._gui else []),
        ]

    def window(self, scene: Scene) -> Element:
        offset, pose = camera_view(scene)
        view = tags(engine="ogre2", scene="scene", ambient_light=AMBIENT_LIGHT, background_color=SKY, camera_pose=pose)
        clip = tag("camera_clip", *tags(near=scene.vehicle.length_m / 4, far=2000 * scene.vehicle.length_m))
        follow = tags(follow_target=VEHICLE, follow_offset=offset, follow_pgain=FOLLOW_GAIN)
        buttons = tags(play_pause="true", step="false", start_paused="false")
        return tag(
            "gui",
            tag("plugin", _layout("docked"), *view, clip, filename="MinimalScene", name="3D View"),
            _unseen("GzSceneManager"),
            _unseen("InteractiveViewControl"),
            _unseen("CameraTracking", *follow),
            tag("plugin", _layout("floating", 120, 72), *buttons, filename="WorldControl", name="World control"),
        )

    def floor(self, centre: Sequence[float], size_m: float) -> list[Element]:
        """DART's plane is a box that ends about a kilometre from the origin, wherever the track is."""
        side = size_m + 2 * FLOOR_MARGIN_M
        box = tag("geometry", tag("box", tag("size", side, side, FLOOR_DEPTH_M)))
        return [tag("pose", *centre, -FLOOR_DEPTH_M / 2, 0, 0, 0), box]

    def vehicle_plugins(self, scene: Scene) -> list[Element]:
        wheels = slipping_wheels(scene.vehicle)
        for wheel in wheels:
            wheel.append(tag("wheel_radius", scene.vehicle.wheel_radius_m))
        return [_system("wheel-slip", "WheelSlip", *wheels)] if wheels else []


def _system(library: str, name: str, *settings: Element) -> Element:
    return tag("plugin", *settings, name=f"gz::sim::systems::{name}", filename=f"gz-sim-{library}-system")


def _unseen(name: str, *settings: Element) -> Element:
    """A plugin of the window that has no panel."""
    return tag("plugin", _layout("floating", 5, 5), *settings, filename=name, name=name)


def _layout(state: str, *size_px: int) -> Element:
    sizes = [tag("property", value, key=key, type="double") for key, value in zip(("width", "height"), size_px)]
    no_title = tag("property", "false", key="showTitleBar", type="bool")
    return tag("gz-gui", tag("property", state, key="state", type="string"), no_title, *sizes)
