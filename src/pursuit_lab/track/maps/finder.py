"""Finds the line to drive on a map, says why it is that one, and warns where it is unsure."""

from __future__ import annotations

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose
from pursuit_lab.track.io.table import WARNING, Tell, place
from pursuit_lab.track.maps.band import relaxed
from pursuit_lab.track.maps.choice import Choice, Wish
from pursuit_lab.track.maps.space import Space
from pursuit_lab.track.maps.speckle import bridged, without_patches, without_specks
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.path import Track
from pursuit_lab.track.shape import reversed_track


def find_line(grid: OccupancyMap, wish: Wish, tell: Tell) -> tuple[Track, OccupancyMap]:
    """The line with its widths, and the map without the specks that were taken for noise."""
    choice, grid = _chosen(grid, wish, tell)
    space, loop, doubts = choice.space, choice.loop, choice.doubts
    vehicle = f"a vehicle {wish.width_m:g} m wide"
    if wish.closed and not loop:
        raise InputError(f"The map has no loop for {vehicle}, so leave out --closed.{choice.blockage(0.0)}")
    rough = loop.line if loop else choice.corridor()
    half_width_m = choice.half_width_m(rough)
    if not loop:  # the vehicle's nose and tail need room at the ends
        roomy = np.flatnonzero(space.at(space.room, rough.xy) >= min(0.9 * half_width_m, 2 * wish.width_m))
        rough = Track(rough.xy[0 if wish.start else roomy[0] : roomy[-1] + 1]) if len(roomy) > 2 else rough
    usual_m = max(2 * half_width_m, loop.neck.width_m if loop else 0.0)
    road = f"that {vehicle} can drive. The road is about {usual_m:.1f} m wide"
    if loop:
        narrowest = f"{loop.neck.width_m:.2f} m at its narrowest, at {place(loop.neck.middle)}"
        tell(f"The track is the middle of the map's longest loop between walls {road}, and {narrowest}.")
        if len(loop.infield_gaps_m):
            tell(f"The infield is in pieces. Its gaps, of up to {loop.infield_gaps_m.max():.2f} m, count as wall.")
    else:
        tell(f"The track is the middle of the map's longest corridor {road}.")
        if wish.closed is None:
            why = choice.blockage(rough.length / 2)
            doubts.insert(0, f"the map shows no circuit, so the track is open. If that is right, give --open.{why}")
    line = choice.line_round(loop) if loop else relaxed(rough, space, half_width_m, wish.width_m, wish.turning_radius_m)
    line = _started(line, space, wish.start, tell)
    for doubt in doubts:
        tell(WARNING + doubt)
    if doubts:
        tell("To see the line on the map, run: pursuit track MAP --plot line.png")
    return line.replace(widths=space.widths(line, 2 * half_width_m), name=grid.name), grid


def _chosen(grid: OccupancyMap, wish: Wish, tell: Tell) -> tuple[Choice, OccupancyMap]:
    """A map without a circuit is tried again, with bolder guesses about its noise."""
    notes: list[str] = []
    cleaned = without_specks(grid, notes.append)
    choice = Choice(without_patches(cleaned), wish)
    if not choice.loop and wish.closed is not False:
        if notes and (dotted := Choice(without_patches(grid), wish)).loop:
            dotted.doubts.append("there is a loop only if the map's specks are walls, and not noise.")
            return dotted, grid
        unknown = not (cleaned.free | cleaned.occupied).all()
        for widths in (1, 4) if unknown else ():
            unseen = Choice(bridged(cleaned, widths * wish.width_m), wish)
            if unseen.loop and (widths == 1 or not unseen.doubts):  # the bolder guess must leave no other doubt
                unseen.doubts.append("there is a loop only if the unknown cells beside the road are free.")
                choice = unseen
                break
    for note in notes:
        tell(note)
    return choice, cleaned


def _started(line: Track, space: Space, given: Pose | None, tell: Tell) -> Track:
    start = given or Pose(0.0, 0.0, 0.0)
    distances = np.hypot(*(line.xy - start[:2]).T)
    why = "as --start says" if given else "nearest the map's (0, 0). --start X Y THETA sets another place or direction"
    if not line.closed:
        line = line if given or distances[0] <= distances[-1] else reversed_track(line)
        tell(f"It runs to {place(line.xy[-1])} from {place(line.xy[0])}, {why}.")
        return line
    near = np.argsort(distances)[:50]  # the nearest point may be behind a thin wall
    first = next((index for index in near if space.sees(start[:2], line.xy[index])), near[0])
    line = line.replace(points=np.roll(line.xy, -int(first), axis=0))
    line = line if np.cos(line.headings[0] - start.theta) >= 0 else reversed_track(line)
    tell(f"It runs {'anticlockwise' if line.turns.sum() > 0 else 'clockwise'} from {place(line.xy[0])}, {why}.")
    return line
