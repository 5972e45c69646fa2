"""Hybrid A*: a way for a car from a pose to any of some goal poses, in both gears and clear of the walls.

It searches over short arcs, keeps one pose for each cell of (x, y, θ, gear), and from each pose also tries to reach
a goal exactly with a Reeds–Shepp move. The heuristic is inflated: the way is short, but not always the shortest.

Source: Dolgov, Thrun, Montemerlo and Diebel, "Practical Search Techniques in Path Planning for Autonomous Driving",
2008.
"""

from __future__ import annotations

import heapq
from itertools import count
from math import tan, tau
from typing import Any, NamedTuple, Sequence

import numpy as np

from pursuit_lab.control.planning.reeds_shepp import Move, after, connections, poses_along
from pursuit_lab.geometry import Pose
from pursuit_lab.track.clearance import clearances
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.car import Car

LOCK_SHARE = 0.88  # the rest of the steering is left for correcting errors
HEURISTIC_WEIGHT = 2.5
NEGLIGIBLE_M = 0.005
DEEPEST_CONTACT_M = 0.1  # a wall further inside the body than this has been driven through


class Effort(NamedTuple):
    """Lengths are in wheelbases."""

    margin: float  # to keep from the walls
    step: float
    expansions: int


EFFORTS = (Effort(0.12, 0.45, 2500), Effort(0.05, 0.2, 6000))  # with room to spare if it can, else a tight squeeze


class _Node(NamedTuple):
    pose: Pose
    cost: float
    moves: tuple[Move, ...]  # all the way from the start


def plan(car: Car, walls: Walls | None, start: Pose, goals: Sequence[Pose]) -> list[Move] | None:
    """The moves to one of the goals, or None if it finds no way."""
    gap_m = float(clearances(walls, [start], car.footprint, car.wheelbase_m)[0])
    if gap_m < -DEEPEST_CONTACT_M:
        return None
    for effort in EFFORTS:
        moves = _Search(car, walls, start, gap_m, effort).run(goals)
        if moves is not None:
            return moves
    return None


class _Search:
    def __init__(self, car: Car, walls: Walls | None, start: Pose, gap_m: float, effort: Effort):
        self.car, self.walls, self.start, self.expansions = car, walls, start, effort.expansions
        self.radius_m = car.wheelbase_m / tan(LOCK_SHARE * car.max_steer_rad)
        self.margin_m, self.step_m = effort.margin * car.wheelbase_m, effort.step * car.wheelbase_m
        self.spacing_m = 0.12 * car.wheelbase_m
        # A car that starts inside the margin may stay as near as it is while it pulls clear.
        self.first_margin_m = min(self.margin_m, gap_m - 0.01 if gap_m < 0.04 else 0.75 * gap_m)
        self.steps = [Move(turn / self.radius_m, gear * self.step_m) for gear in (1, -1) for turn in (-1, 0, 1)]

    def run(self, goals: Sequence[Pose]) -> list[Move] | None:
        targets = np.array(goals, dtype=float).reshape(-1, 3)
        targets = targets[self.clear(targets)]
        if not len(targets):
            return None
        order = count()
        closed: set[tuple[int, ...]] = set()
        frontier = [(0.0, next(order), _Node(self.start, 0.0, ()), False)]
        while frontier and len(closed) < self.expansions:
            _, _, node, at_goal = heapq.heappop(frontier)
            if at_goal:  # most of these are never popped, so they are only now checked against the walls
                if self.clear(poses_along(self.start, node.moves, self.spacing_m)).all():
                    return list(node.moves)
                continue
            if self.cell(node) in closed:
                continue
            closed.add(self.cell(node))
            for finish in self.finishes(node, targets):
                heapq.heappush(frontier, (finish.cost, next(order), finish, True))
            children = self.children(node, closed)
            distances = self.distances([child.pose for child in children], targets).min(axis=1)
            for child, distance in zip(children, distances.tolist()):
                heapq.heappush(frontier, (child.cost + HEURISTIC_WEIGHT * distance, next(order), child, False))
        return None

    def cell(self, node: _Node) -> tuple[int, ...]:
        (x, y, theta), size_m = node.pose, 0.6 * self.step_m
        gear = node.moves[-1].gear if node.moves else 0
        return round(x / size_m), round(y / size_m), round(theta % tau * self.radius_m / size_m), gear

    def children(self, node: _Node, closed: set[tuple[int, ...]]) -> list[_Node]:
        children = [self.extended(node, [move], after(node.pose, *move)) for move in self.steps]
        children = [child for child in children if self.cell(child) not in closed]
        if not children:
            return []
        swept = [poses_along(node.pose, child.moves[-1:], self.spacing_m)[1:] for child in children]
        fits = np.asarray(self.clear(swept).reshape(len(children), -1).all(axis=1))
        return [child for child, fit in zip(children, fits) if fit]

    def finishes(self, node: _Node, targets: np.ndarray) -> list[_Node]:
        """The cheapest exact connections to the nearest goals, walls or no walls."""
        nearest = np.argsort(self.distances([node.pose], targets)[0], kind="stable")[:7:2]
        found = [
            self.extended(node, [move for move in moves if abs(move.length_m) > NEGLIGIBLE_M], goal)
            for goal in map(Pose._make, targets[nearest].tolist())
            for moves in connections(node.pose, goal, self.radius_m)
            if abs(moves[0].length_m) + abs(moves[2].length_m) < 3.2 * self.radius_m  # no more than half a circle
        ]
        return heapq.nsmallest(2, found, key=lambda finish: finish.cost)

    def extended(self, node: _Node, moves: Sequence[Move], end: Pose) -> _Node:
        """Stopping to change gear, and swinging the wheels, cost as much as some driving."""
        cost, last, wheelbase_m = node.cost, node.moves[-1] if node.moves else None, self.car.wheelbase_m
        for move in moves:
            cost += abs(move.length_m)
            if last and last.gear != move.gear:
                cost += wheelbase_m
            elif last and last.curvature != move.curvature:
                cost += 0.2 * wheelbase_m
            last = move
        return _Node(end, cost, (*node.moves, *moves))

    def distances(self, poses: Sequence[Pose], targets: np.ndarray) -> np.ndarray:
        """From each pose to each goal: the straight line, plus the arc that would turn it to the goal's heading."""
        apart = np.array(poses).reshape(-1, 1, 3) - targets
        turn = np.abs((apart[..., 2] + tau / 2) % tau - tau / 2)
        return np.asarray(np.hypot(apart[..., 0], apart[..., 1]) + self.radius_m * turn)

    def clear(self, poses: Any) -> np.ndarray:
        rows = np.asarray(poses, dtype=float).reshape(-1, 3)
        away = np.hypot(rows[:, 0] - self.start.x, rows[:, 1] - self.start.y) / self.car.wheelbase_m
        needed = np.interp(away, (0.5, 2.5), (self.first_margin_m, self.margin_m))
        return np.asarray(clearances(self.walls, rows, self.car.footprint, self.margin_m + 0.01) >= needed)
