"""Lanes, in which routes on the same water are drawn side by side."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import count

import numpy as np

from experiments.outputs.maps.canvas import View
from experiments.outputs.maps.panels import Tracks, ends
from instances import Route
from instances.problem.distances import Floats

_SAME_WATER = 6  # points of the sheet


def lanes_in(view: View, routes: Mapping[int, Route], tracks: Tracks) -> dict[int, int]:
    """For each route's number, the first of 0, 1, -1, 2 and so on that is free along its water."""
    used: dict[tuple[float, ...], set[int]] = defaultdict(set)
    lanes = {}
    for number, route in routes.items():
        legs = (view.spots_of(tracks[leg]) for leg in ends(route) if leg in tracks)
        waters = {water for leg in legs for water in _waters(leg)}
        taken = {lane for water in waters for lane in used[water]}
        lanes[number] = next(lane for n in count() for lane in (n, -n) if lane not in taken)
        for water in waters:
            used[water].add(lanes[number])
    return lanes


def side(leg: Floats, origin: Floats) -> int:
    """A lane counts to the right of a ship that is outward bound: 1 for such a leg, or else -1."""
    return 1 if np.linalg.norm(leg[-1] - origin) >= np.linalg.norm(leg[0] - origin) else -1


def _waters(leg: Floats) -> set[tuple[float, ...]]:
    """The capes that a leg rounds, and the squares of sea that it crosses between its ports."""
    run = np.append(0, np.hypot(*np.diff(leg, axis=0).T).cumsum())
    # A close-up may magnify a leg to any length, so the samples are limited.
    step = max(_SAME_WATER / 3, run[-1] / 2000)
    offshore = np.arange(3 * _SAME_WATER, run[-1] - _SAME_WATER, step)
    squares = np.column_stack([np.interp(offshore, run, axis) for axis in leg.T]) // _SAME_WATER
    return set(map(tuple, [*leg[1:-1].tolist(), *squares.tolist()]))
