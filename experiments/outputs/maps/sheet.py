"""The whole map: its heading and small print, where the panels go, and the key under each."""

import logging
import math
from collections.abc import Sequence
from itertools import accumulate, count, islice
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from experiments.outputs.assumptions import in_words
from experiments.outputs.chart import require_positions, to_scale
from experiments.outputs.fleet import ship_count
from experiments.outputs.maps import lettering
from experiments.outputs.maps.canvas import MUTED, Box, Canvas, Marker, badge_half
from experiments.outputs.maps.drawing import draw_panel
from experiments.outputs.maps.panels import SMALLEST_SIDE, Landings, Panel, panel_side, panels_of
from experiments.outputs.pictures import write_picture
from experiments.outputs.tables import has_lighters, has_wharves
from experiments.outputs.wording import counted, discounting, horizon, proof, quantity
from instances import InputError, Instance, Plan, Result, Verdict, check
from instances.files import StrPath
from instances.results.summary import facilities
from instances.sea import CREDIT, installed

# Lengths are in points.
_MARGIN = 18
_HEADER = 62
_TITLE = 24  # above each panel
_GAP = 14
_WIDEST_SHEET = 2800
_LEGEND_ROOM = 514  # two of the smallest panels
_LEADING = 9.5  # of the small print
_KEY_SIZE = 7.0
_KEY_ROW = 11.5
_MOST_ROUTES = 240  # in one key

log = logging.getLogger("islandnet")


def plan_figure(
    instance: Instance, plan: Plan, *, remark: str = "", any_script: bool = False
) -> Figure:
    """The map of a feasible plan.

    Args:
        instance: What the plan is for.
        plan: The plan.
        remark: What to say after its cost, such as how far it is proven.
        any_script: Whether the viewer brings the fonts, as for SVG. Otherwise a name that no
            installed font can draw gives way to its number.

    Returns:
        A matplotlib figure, in a size that suits the number of islands.

    Raises:
        InputError: The plan breaks a rule, or a port has no position.
    """
    require_positions(instance)
    verdict = check(instance, plan)
    if verdict.violations or verdict.cost is None:
        raise InputError(f"cannot map a plan that breaks a rule: {verdict.violations[0]}. Mend it.")
    replaced = set()

    def drawn(name: str, otherwise: str) -> str:
        if any_script or lettering.drawable(name):
            return name
        replaced.add(name)
        return otherwise

    def legible(text: str) -> str:  # for the names of forced hubs
        return "".join(c if any_script or lettering.drawable(c) else "?" for c in text)

    landings = landings_of(instance, verdict)
    overview, *details = panels_of(instance, plan, drawn, landings)
    placed = list(zip([overview, *details], _arrange(overview, details), strict=True))
    width = max(box.right for _, box in placed) + _MARGIN
    height = max(box.bottom + _key_height(panel, box.width) for panel, box in placed) + _MARGIN
    facts = [
        f"{counted(len(instance.islands), 'island')}, {counted(ship_count(verdict), 'ship')}",
        f"total cost ${verdict.cost.total:,.0f} over {horizon(instance)}",
        discounting(instance),
        remark,
        "" if details or not plan.hubs else "too many archipelagos to show their branch routes",
    ]

    room = width - 2 * _MARGIN
    about = in_words(instance, verdict)
    small_print = " ".join(f"{label}: {fact}." for label, fact in about.items())
    footer = lettering.wrapped(legible(small_print), 0.97 * room, 7)  # hinting widens it
    if overview.chart.in_degrees and installed():
        footer.append(CREDIT)

    canvas = Canvas(width, height + _LEADING * len(footer))
    for number, line in enumerate(footer):
        canvas.text((_MARGIN, height + _LEADING * (number - 0.5)), line, 7, colour=MUTED)
    title = drawn(instance.name, "Supply network")
    _draw_heading(canvas, title, legible("  ·  ".join(filter(None, facts))), room)
    ports: list[Marker] = ["mainland", "hub", "island"] if plan.hubs else ["mainland", "island"]
    _draw_legend(canvas, _MARGIN, 55, ports, list(landings))
    for panel, box in placed:
        _draw_with_key(canvas, instance, panel, box)
    if replaced:
        log.warning(
            "No installed font can draw %s, so the map numbers them in the instance's order. "
            "An SVG map keeps every name.",
            counted(len(replaced), "name"),
        )
    return canvas.finished()


def write_map(instance: Instance, result: Result, path: StrPath) -> Figure:
    """Save the `plan_figure` of a result that has a plan, and return it. It raises the same."""
    plan = result.plan
    any_script = Path(path).suffix.lower() == ".svg"
    assert plan is not None
    return write_picture(
        path, lambda: plan_figure(instance, plan, remark=proof(result), any_script=any_script)
    )


def landings_of(instance: Instance, verdict: Verdict) -> Landings:
    """The marks that some island bears, and those islands."""
    if not has_wharves(instance) and not has_lighters(instance):
        return {}  # every wharf is new, and a mark on each would say nothing
    needs = facilities(instance, verdict)
    marked: Landings = {
        "new wharf": {island.name for island in needs if island.new_wharves},
        "lighters": {island.name for island in needs if island.lighters},
    }
    return {mark: islands for mark, islands in marked.items() if islands}


def panel_alone(instance: Instance, panel: Panel, width: float, height: float) -> Canvas:
    """One panel of this size in points, with its title above it and its key below."""
    box = Box(1, _TITLE, 1 + width, _TITLE + height)
    canvas = Canvas(box.right + 1, box.bottom + _key_height(panel, width) + 2)
    _draw_with_key(canvas, instance, panel, box)
    return canvas


def _draw_with_key(canvas: Canvas, instance: Instance, panel: Panel, box: Box) -> None:
    _draw_title(canvas, panel, box)
    draw_panel(canvas, panel, box, scale_bar=to_scale(instance))
    _draw_key(canvas, panel, box)


def _arrange(overview: Panel, details: Sequence[Panel]) -> list[Box]:
    """The box of each panel, the overview's first."""
    side = panel_side(max(len(p.markers) for p in details) if details else len(overview.names))
    top = _HEADER + _TITLE
    if overview.has_direct_calls:
        return _arrange_round_direct_calls(overview, details, side, top)
    if not details:
        return [_square(_MARGIN, top, side)]
    if len(details) == 1:
        return [
            _square(_MARGIN, top, SMALLEST_SIDE),
            _square(_MARGIN + SMALLEST_SIDE + _GAP, top, side),
        ]

    across, down = _block(len(details), overview.chart.tallness)
    columns = _columns(len(details) + across * down, across, down)
    side = min(side, _WIDEST_SHEET / columns)
    free = (divmod(cell, columns) for cell in count())
    cells = list(islice(((r, c) for r, c in free if r >= down or c >= across), len(details)))

    wide = across * (side + _GAP) - _GAP
    keys = [0.0] * max(down, cells[-1][0] + 1)
    for (row, _), panel in zip(cells, details, strict=True):
        keys[row] = max(keys[row], _key_height(panel, side))
    keys[down - 1] = max(keys[down - 1], _key_height(overview, wide))
    tops = list(accumulate((side + key + _TITLE for key in keys), initial=top))
    boxes = [_square(_MARGIN + column * (side + _GAP), tops[row], side) for row, column in cells]
    return [Box(_MARGIN, top, _MARGIN + wide, tops[down - 1] + side), *boxes]


def _arrange_round_direct_calls(
    overview: Panel, details: Sequence[Panel], side: float, top: float
) -> list[Box]:
    """The overview has many islands to name, so it takes the whole width, above the others."""
    columns = max(2, math.ceil(math.sqrt(1.4 * len(details))))
    side = min(side, _WIDEST_SHEET / columns) if details else SMALLEST_SIDE
    wide = max(columns * (side + _GAP) - _GAP, 1.7 * panel_side(len(overview.names)), _LEGEND_ROOM)
    side = (wide + _GAP) / columns - _GAP
    tall = wide * min(max(overview.chart.tallness, 0.5), 1.2)
    boxes = [Box(_MARGIN, top, _MARGIN + wide, top + tall)]
    top += tall + _key_height(overview, wide) + _TITLE
    for first in range(0, len(details), columns):
        row = details[first : first + columns]
        boxes += [
            _square(_MARGIN + column * (side + _GAP), top, side) for column in range(len(row))
        ]
        top += side + max(_key_height(panel, side) for panel in row) + _TITLE
    return boxes


def _block(archipelagos: int, tallness: float) -> tuple[int, int]:
    """The overview's columns and rows: more for more hubs, in the shape of the country."""
    if archipelagos == 4:  # a sheet of six cells has one to spare
        return (1, 2) if tallness > 0.7 else (2, 1)
    if 5 <= archipelagos <= 12 and 0.5 < tallness < 2:
        return 2, 2
    if archipelagos <= 5:
        return 1, 1
    cells = archipelagos / 3
    tallness = min(max(tallness, 1 / 3), 3)
    across = math.sqrt(cells / tallness)
    down = math.sqrt(cells * tallness)
    return math.ceil(across - 0.3), math.ceil(down - 0.5)


def _columns(cells: int, across: int, down: int) -> int:
    """The number that leaves few cells empty, on a sheet a little wider than it is tall."""

    def fault(columns: int) -> float:
        rows = max(down, math.ceil(cells / columns))
        return (rows * columns - cells) / cells + 0.5 * abs(math.log(columns / rows / 1.4))

    return min(range(max(across, 2), cells + 1), key=fault)


def _square(left: float, top: float, side: float) -> Box:
    return Box(left, top, left + side, top + side)


def _draw_heading(canvas: Canvas, title: str, facts: str, room: float) -> None:
    canvas.text((_MARGIN, 22), lettering.shortened(title, room, 14, True), 14, bold=True)
    canvas.text((_MARGIN, 39), facts, 8.5 * min(room / lettering.width(facts, 8.5), 1))


def _draw_title(canvas: Canvas, panel: Panel, box: Box) -> None:
    room = box.width - lettering.width(panel.subtitle, 7) - 8
    title = lettering.shortened(panel.title, room, 9.5, True)
    canvas.text((box.left, box.top - 8), title, 9.5, bold=True)
    canvas.text((box.right, box.top - 7), panel.subtitle, 7, colour=MUTED, ha="right")


def _key_height(panel: Panel, width: float) -> float:
    return 4 + _KEY_ROW * (_grid(panel, width)[0] + (len(panel.routes) > _MOST_ROUTES))


def _draw_key(canvas: Canvas, panel: Panel, box: Box) -> None:
    rows, step, half = _grid(panel, box.width)
    for index, number in enumerate(list(panel.routes)[:_MOST_ROUTES]):
        column, row = divmod(index, rows)
        x = box.left + column * step
        y = box.bottom + 10 + row * _KEY_ROW
        canvas.badge(np.array([x + half, y]), number, panel.colour(number))
        canvas.text((x + 2 * half + 3, y), _entry(panel, number), _KEY_SIZE)
    if len(panel.routes) > _MOST_ROUTES:
        rest = f"and {counted(len(panel.routes) - _MOST_ROUTES, 'more route')}"
        canvas.text((box.left, box.bottom + 10 + rows * _KEY_ROW), rest, _KEY_SIZE, colour=MUTED)


def _draw_legend(
    canvas: Canvas, left: float, level: float, ports: list[Marker], landings: list[Marker]
) -> None:
    def caption(x: float, text: str) -> float:
        canvas.text((x, level), text, 7.5, colour=MUTED)
        return x + lettering.width(text, 7.5) + 13

    x = left
    for kind in ports:
        canvas.marker((x + 4, level), kind)
        x = caption(x + 12, kind)
    for kind in landings:
        canvas.marker((x + 4, level), kind)
        x = caption(x + 13, kind)
    canvas.route([(x, level), (x + 22, level)], "cycle", MUTED, 1.2)
    canvas.arrow(np.array([x + 11, level]), np.array([1.0, 0.0]), MUTED)
    x = caption(x + 26, "cycle")
    canvas.route([(x, level), (x + 22, level)], "shuttle", MUTED, 1.2)
    x = caption(x + 26, "shuttle" if landings else "shuttle, out and back")  # for room
    canvas.badge(np.array([x + 5, level]), 1, MUTED)
    days = "period" if len(ports + landings) > 4 else "days between calls"  # for room
    caption(x + 13, f"route: mode, ship, {days}")


def _entry(panel: Panel, number: int) -> str:
    route = panel.routes[number]
    return f"{route.mode}, {panel.ships[number]}, {quantity(route.period)} d"


def _grid(panel: Panel, width: float) -> tuple[int, float, float]:
    """The key's number of rows, the width of a column, and half that of a badge."""
    half = badge_half(max(panel.routes, default=1))[0]
    widest = max([0, *(lettering.width(_entry(panel, n), _KEY_SIZE) for n in panel.routes)])
    columns = max(1, int(width // (widest + 2 * half + 8)))
    return math.ceil(min(len(panel.routes), _MOST_ROUTES) / columns), width / columns, half
