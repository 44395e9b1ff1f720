"""The geometry of the map that moves, in units of which the ports span about 1,000."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from experiments.outputs.chart import Chart, to_scale
from experiments.outputs.maps.canvas import Box, View
from experiments.outputs.maps.drawing import bend_of, land_in
from experiments.outputs.maps.lanes import lanes_in, side
from experiments.outputs.maps.panels import ends, tracks_of
from instances import Instance, Plan

_PORTS = Box(-500, -500, 500, 500)
_LAND = Box(-1100, -750, 1100, 750)  # more than a frame of any shape shows
_LAND_DETAIL = 0.15  # so that coasts bear some zooming


def drawing(instance: Instance, plans: Sequence[Plan]) -> dict[str, Any]:
    """What map.js draws.

    Args:
        instance: A network in which every port has a position.
        plans: Plans that name only its ports.

    Returns:
        Each port's spot, the land as an SVG path, the miles of one unit (0 if they are not known),
        the ports' height over their width, and for each plan and route the legs: each with its
        points and its lane.
    """
    view = View(Chart(instance.ports), _PORTS)
    return {
        "spots": {name: spot.round(4).tolist() for name, spot in view.spots.items()},
        "land": svg_path(land_in(view, _LAND, _LAND_DETAIL)) if view.chart.in_degrees else "",
        "miles": 1 / view.points_a_mile if to_scale(instance) and view.has_extent else 0,
        "tallness": round(view.chart.tallness, 2),
        "legs": [_legs(instance, plan, view) for plan in plans],
    }


def svg_path(lines: Iterable[Any]) -> str:
    """Lines of points, to a tenth of a unit, in steps because those are short to write."""
    paths = []
    for line in lines:
        steps = np.diff(np.round(np.asarray(line) * 10), axis=0, prepend=0) / 10
        start, *rest = (f"{x + 0:g},{y + 0:g}" for x, y in steps.tolist())
        paths.append(f"M{start}l{' '.join(step for step in rest if step != '0,0') or '0,0'}")
    return "".join(paths)


def _legs(instance: Instance, plan: Plan, view: View) -> list[list[dict[str, Any]]]:
    direct_calls = any(island.archipelago not in plan.hubs for island in instance.islands)
    routes = dict(enumerate(plan.routes, start=1))
    tracks = tracks_of(instance, routes)
    lanes = lanes_in(view, routes, tracks)
    drawn = []
    for number, route in routes.items():
        main = not instance.has_island(route.origin)
        bend = bend_of(number, route, view, main, main and direct_calls)
        legs = []
        for leg in ends(route):
            start, end = (view.spots[port] for port in leg)
            if leg in tracks:
                line = np.vstack([start, view.spots_of(tracks[leg]), end])
            else:
                line = view.arc(start, end, bend)[:: 5 if bend else 40]  # of its 41 points
            lane = lanes[number] * side(line, view.spots[route.origin])
            legs.append({"points": line.round(3).tolist(), "lane": lane})
        drawn.append(legs)
    return drawn
