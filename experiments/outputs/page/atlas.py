"""The maps that stand still, for paper and for a browser without scripts.

They are the panels of `--plot`, each as an SVG drawing with its own scale bar and key.
"""

from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from experiments.outputs.maps.canvas import LAND_LAYER, MARKERS, Canvas
from experiments.outputs.maps.panels import Panel, panel_side, panels_of
from experiments.outputs.maps.sheet import landings_of, panel_alone
from experiments.outputs.page.drawing import svg_path
from instances import Instance, Plan, check
from instances.problem.distances import Floats

_PAPER_WIDTH = 510  # points
_UNDER_THE_OPENING = 0.75  # the tallness of an overview that fits on the first page
_MOST_UNDER_THE_OPENING = 24  # names; more get a page of their own
_WHOLE_PAGE = 1.15
_MOST_IN_A_COLUMN = 320  # a panel of this side is still legible at half the paper's width
_LEAST_TURN = 0.03  # radians
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


class Plate(NamedTuple):
    """One panel. A wide one takes the whole width of the paper."""

    svg: Markup
    wide: bool


def atlas(instance: Instance, plan: Plan) -> list[Plate]:
    """The main network, and then a panel for each archipelago that has a hub.

    Args:
        instance: A network in which every port has a position.
        plan: A plan that can be priced. It has no panels if its hubs make no sense.
    """
    if not _fits_panels(instance, plan):
        return []
    verdict = check(instance, plan)
    landings = landings_of(instance, verdict) if verdict.feasible else {}
    panels = panels_of(instance, plan, lambda name, _: name, landings)
    return [_plate(instance, panel) for panel in panels]


def _fits_panels(instance: Instance, plan: Plan) -> bool:
    """Whether each hub lies in its archipelago, and each branch route stays in that of its hub."""
    members = {
        hub: {island.name for island in instance.archipelagos.get(name, ())}
        for name, hub in plan.hubs.items()
    }
    branches = (route for route in plan.routes if instance.has_island(route.origin))
    return all(hub in names for hub, names in members.items()) and all(
        members.get(route.origin, set()).issuperset(route.stops) for route in branches
    )


def _plate(instance: Instance, panel: Panel) -> Plate:
    width = height = panel_side(len(panel.names if panel.main else panel.markers))
    if panel.main:
        width = max(width, _PAPER_WIDTH)
        tallest = _WHOLE_PAGE if len(panel.names) > _MOST_UNDER_THE_OPENING else _UNDER_THE_OPENING
        height = width * min(max(panel.chart.tallness, 0.5), tallest)
    canvas = panel_alone(instance, panel, width, height)
    marks = Markup("\n").join(mark for _, mark in sorted(_marks(canvas), key=itemgetter(0)))
    frame = Markup('<svg viewBox="0 0 {:.0f} {:.0f}" role="img" aria-label="Map: {}">{}</svg>')
    svg = frame.format(canvas.width, canvas.height, panel.title, marks)
    return Plate(svg, wide=width > _MOST_IN_A_COLUMN)


def _marks(canvas: Canvas) -> Iterator[tuple[float, Markup]]:
    """Each mark with its layer. `Markup.format` escapes users' text."""
    yield LAND_LAYER, Markup('<path class="land" d="{}"/>').format(svg_path(canvas.shores))
    for (fill, edge, layer), shapes in canvas.shapes.items():
        outline = svg_path(shapes).replace("M", "zM")[1:] + "z"
        shape = Markup('<path fill="{}" stroke="{}" stroke-width=".6" d="{}"/>')
        yield layer, shape.format(fill, edge, outline)
    for (colour, width, dashes, layer), lines in canvas.lines.items():
        pattern = "none" if dashes == "solid" else " ".join(f"{width * d:g}" for d in dashes[1])
        line = Markup(
            '<path fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}" d="{}"/>'
        )
        yield layer, line.format(colour, width, pattern, svg_path(map(_thinned, lines)))
    for kind, spots in canvas.markers.items():
        marker = Markup('<use href="#{}" transform="translate({:.1f} {:.1f}) scale(.7)"/>')
        for x, y in np.array(spots):
            yield MARKERS[kind]["zorder"], marker.format(f"mark-{kind.replace(' ', '-')}", x, y)
    for x, y, text, size, colour, bold, ha in canvas.texts:
        label = Markup(
            '<text x="{:.1f}" y="{:.1f}" font-size="{}" fill="{}" font-weight="{}" '
            'text-anchor="{}">{}</text>'
        )
        yield 9, label.format(x, y, size, colour, 700 if bold else 400, _ANCHORS[ha], text)


def _thinned(line: ArrayLike) -> Floats:
    """Without the points at which it hardly turns. A route comes with many, for its labels."""
    points = np.asarray(line, dtype=float)
    east, south = np.diff(points, axis=0).T
    headings = np.round(np.arctan2(south, east) / _LEAST_TURN)
    return points[np.concatenate([[True], np.diff(headings) != 0, [True]])]
