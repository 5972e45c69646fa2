"""The pictures of an assignment sheet."""

from __future__ import annotations

import io
from math import atan2, cos, degrees, pi, sin
from typing import Any, Callable

import numpy as np

from pursuit_lab.geometry import to_world
from pursuit_lab.sim.interface import Scene

INK, BLUE, ORANGE, GREY = "#222222", "#1f6fb4", "#d9660b", "#999999"


def png(draw: Callable[[Any], None]) -> bytes:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.4))
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()
    axes.set_aspect("equal")
    draw(axes)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110, bbox_inches="tight")
    return buffer.getvalue()


def course(axes: Any, scene: Scene) -> None:
    track, (x, y, theta) = scene.track, scene.start
    if scene.walls:
        gaps = np.full((len(scene.walls.segments), 2), np.nan)
        axes.plot(*np.hstack([scene.walls.segments, gaps]).reshape(-1, 2).T, color=INK, lw=1.2, label="walls")
    axes.plot(*track.line.T, color=BLUE, lw=1.2, marker="o" * (len(track.xy) < 150), ms=3, label="track")
    axes.plot(x, y, "o", color=ORANGE, label="start")
    _arrow(axes, (x, y), to_world(x, y, theta, float(np.ptp(track.xy, axis=0).max()) / 9, 0.0), ORANGE)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    middle, least_m = (track.xy.min(axis=0) + track.xy.max(axis=0)) / 2, np.ptp(track.xy, axis=0).max() / 12
    axes.update_datalim([middle - least_m, middle + least_m])  # or a straight road would give axes with no height
    axes.margins(0.1)
    axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False)


def arc(axes: Any) -> None:
    """The geometry of pure pursuit."""
    gx, gy = 4.0, 2.0
    radius, bearing = (gx**2 + gy**2) / (2 * gy), atan2(gy, gx)
    turned = np.linspace(0, 2 * bearing)
    axes.plot(radius * np.sin(turned), radius * (1 - np.cos(turned)), color=BLUE, lw=2.5)
    axes.plot([0, gx, gx], [0, gy, 0], "--", color=GREY)
    axes.plot(gx, gy, "o", color=ORANGE, ms=10)
    _body(axes, 0.0, 0.0, 0.0)
    _arrow(axes, (0, 0), (5.2, 0), INK)
    _arrow(axes, (0, 0), (0, 2.6), INK)
    _angle(axes, 0.0, 0.0, 1.3, 0.0, bearing)
    labels = [
        (5.2, -0.3, "x, ahead"),
        (0, 2.8, "y, left"),
        (gx, 2.3, "goal (gx, gy)"),
        (4.3, 1, "gy"),
        (2.5, -0.3, "gx"),
    ]
    _label(axes, [*labels, (1.2, 0.95, "bearing")], INK)
    _label(axes, [(3.15, 0.3, "radius 1 / γ")], BLUE)
    axes.set(xlim=(-0.8, 5.8), ylim=(-0.7, 3.1))


def errors(axes: Any) -> None:
    """The errors of a car from its reference state."""
    along, heading = 0.3, 0.75

    def at(ahead: float, left: float) -> tuple[float, float]:
        return to_world(0.0, 0.0, along, ahead, left)

    x, y = at(0.0, -1.5)
    axes.plot(*zip(at(-1.2, 0), at(5.6, 0)), color=GREY)
    axes.plot(*zip(at(0, -1.5), at(2.2, -1.5)), "--", color=GREY)
    axes.plot(*at(3.6, 0), "o", color=ORANGE, ms=10)
    _body(axes, x, y, heading)
    _arrow(axes, (x, y), (x + 2 * cos(heading), y + 2 * sin(heading)), INK)
    _arrow(axes, at(3.6, 0), at(5, 0), ORANGE)
    _arrow(axes, (x, y), at(0, 0), BLUE)
    _arrow(axes, at(0, 0), at(3.5, 0), BLUE)
    _angle(axes, x, y, 1.3, along, heading)
    _label(axes, [(*at(1.8, 0.3), "δx > 0"), (*at(-0.55, -0.6), "δy > 0"), (*at(1.9, -1.15), "δθ < 0")], BLUE)
    _label(axes, [(*at(4, 0.55), "reference, heading θ_ref")], ORANGE)
    _label(axes, [(*at(0.3, -2.15), "car, heading θ"), (*at(-1.0, 0.3), "track")], INK)
    axes.set(xlim=(-1.6, 5.6), ylim=(-2.3, 2.1))


def dock(axes: Any) -> None:
    """A kart backing into its dock, in the dock's frame."""
    x, y, heading = 4.0, 1.2, 0.4
    axes.plot([1.0, -0.5, -0.5, 1.0], [0.5, 0.5, -0.5, -0.5], color=INK, lw=3)
    out = np.linspace(0, x)
    axes.plot(out, y * (out / x) ** 3 * (2.6 - 1.6 * out / x), color=BLUE, lw=2.5)
    axes.plot([x, x, x + 1.6], [0, y, y], "--", color=GREY)
    axes.plot(0, 0, "o", color=ORANGE, ms=10)
    _body(axes, x, y, heading)
    _arrow(axes, (0, 0), (5.6, 0), INK)
    _arrow(axes, (x, y), to_world(x, y, heading, 1.7, 0.0), INK)
    _angle(axes, x, y, 1.1, 0.0, heading)
    _label(axes, [(0.2, 0.8, "dock"), (2.4, -0.3, "out"), (x + 0.35, 0.5, "left"), (x + 1.35, y + 0.25, "ψ")], INK)
    _label(axes, [(2.1, 0.95, "in reverse")], BLUE)
    axes.set(xlim=(-0.9, 6.0), ylim=(-0.9, 2.2))


def home(axes: Any) -> None:
    """The two ways home."""
    lap, driven = np.linspace(0, 2 * pi, 200), np.linspace(0, 2.6)
    radius = 0.93 + 0.9 * np.maximum(driven - 2.0, 0) ** 2 * 1.5
    axes.plot(3 * np.sin(lap), -1.5 * np.cos(lap), "--", color=GREY)
    x, y = 3 * radius * np.sin(driven), -1.5 * radius * np.cos(driven)
    axes.plot(x, y, color=ORANGE, lw=2.5)
    _arrow(axes, (x[12], y[12]), (x[8], y[8]), ORANGE)
    onward = lap[lap > 2.25]
    x_on, y_on = 3 * np.sin(onward), -1.5 * np.cos(onward)
    axes.plot(x_on, y_on, color=BLUE, lw=2.5)
    _arrow(axes, (x_on[-24], y_on[-24]), (x_on[-16], y_on[-16]), BLUE)
    axes.plot(0, -1.5, "o", color=INK, ms=10)
    _body(axes, x[-1], y[-1], atan2(y[-1] - y[-2], x[-1] - x[-2]))
    _label(axes, [(0, -1.9, "origin"), (x[-1] + 1.2, y[-1] + 0.2, "stopped here")], INK)
    _label(axes, [(1.2, 0, "reverse: back along\nthe recorded path")], ORANGE)
    _label(axes, [(-1.4, 2.0, "reverse-forward: back to the\ncentre line, then on round")], BLUE)
    axes.set(xlim=(-3.5, 4.3), ylim=(-2.2, 2.7))


def lane(axes: Any) -> None:
    """Line segments that vote for the lane's centre."""
    for ahead in np.arange(1.4, 5.0, 0.8):
        for left, colour in ((1.0, "#d9b30b"), (-1.0, GREY)):
            axes.plot([ahead - 0.25, ahead + 0.25], [left, left], color=colour, lw=5)
            _arrow(axes, (ahead, left), (ahead, 0.12 * left), BLUE)
        axes.plot(ahead, 0, "o", color=BLUE, ms=5)
    axes.plot(3.0, 0, "o", color=ORANGE, ms=10)
    _body(axes, 0.0, -0.3, 0.1)
    _label(axes, [(3.0, 1.35, "yellow segments"), (3.0, -1.35, "white segments"), (0.1, -0.85, "robot")], INK)
    _label(axes, [(5.25, 0, "votes")], BLUE)
    _label(axes, [(2.62, 0.2, "goal")], ORANGE)
    axes.set(xlim=(-0.6, 5.8), ylim=(-1.7, 1.7))


def particles(axes: Any) -> None:
    """One scan, laid on the map from a good particle and from a bad one."""
    axes.plot([-1, 5, 5], [2, 2, -1.2], color=INK, lw=2.5)
    scan = [*((ahead, 2.0) for ahead in (0.5, 1.5, 2.5, 3.5)), *((5.0, left) for left in (1.2, 0.3, -0.6))]
    for pose, colour in (((0.0, 0.0, 0.0), BLUE), ((-0.1, -0.45, -0.12), ORANGE)):
        _arrow(axes, pose[:2], to_world(*pose, 0.9, 0.0), colour)
        for x, y in (to_world(*pose, *point) for point in scan):
            axes.plot([pose[0], x], [pose[1], y], color=colour, lw=0.4, marker="o")
    x, y = to_world(*pose, *scan[3])
    axes.plot([x, x], [y, 2], "--", color=INK)
    _label(axes, [(x + 0.18, (y + 2) / 2 + 0.1, "d"), (2, 2.25, "the map's wall")], INK)
    _label(axes, [(-1.1, 0.25, "a good particle")], BLUE)
    _label(axes, [(-1.1, -0.75, "a bad particle")], ORANGE)
    axes.set(xlim=(-2.3, 5.5), ylim=(-1.9, 2.6))


NAMED = {"arc": arc, "dock": dock, "errors": errors, "home": home, "lane": lane, "particles": particles}


def _body(axes: Any, x: float, y: float, theta: float) -> None:
    corners = [to_world(x, y, theta, *corner) for corner in ((-0.3, -0.25), (0.5, -0.25), (0.5, 0.25), (-0.3, 0.25))]
    axes.fill(*zip(*corners), facecolor="#dddddd", edgecolor=INK, zorder=1)
    axes.axis("off")


def _arrow(axes: Any, start: tuple[float, float], end: tuple[float, float], colour: str) -> None:
    axes.annotate("", end, start, arrowprops=dict(arrowstyle="-|>", color=colour, lw=1.5, shrinkA=0, shrinkB=0))


def _angle(axes: Any, x: float, y: float, radius: float, begin: float, end: float) -> None:
    from matplotlib.patches import Arc

    axes.add_patch(Arc((x, y), 2 * radius, 2 * radius, theta1=degrees(begin), theta2=degrees(end), color=INK))


def _label(axes: Any, labels: list[tuple[float, float, str]], colour: str) -> None:
    for x, y, text in labels:
        axes.text(x, y, text, color=colour, ha="center", va="center", fontsize=11)
