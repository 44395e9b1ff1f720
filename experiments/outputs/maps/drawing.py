"""Draws one panel: its land, scales, ports, routes and labels."""

import math

import numpy as np
from matplotlib.ticker import MaxNLocator

from experiments.outputs.chart import loop_bend
from experiments.outputs.maps import lettering
from experiments.outputs.maps.canvas import MUTED, Box, Canvas, View, badge_half
from experiments.outputs.maps.lanes import lanes_in, side
from experiments.outputs.maps.panels import Panel, ends
from experiments.outputs.maps.placement import Placer
from experiments.outputs.wording import counted
from instances import Route
from instances.problem.distances import Floats
from instances.sea import land_outlines

# Lengths are in points.
_RADII = {"mainland": 5.5, "hub": 5.5, "island": 3.6}
_NAME_SIZE = 7.5
_NAME_ROOM = 130
_SCALE_SIZE = 6.5
_GRID = "#e0e9f0"
_STEP = 2.0  # between the samples of a line
_LANE = 2.4
_MOST_STEPS = 5000
_MOST_LABELLED = 400  # stops in a panel; beyond this, labels would hide the routes


def draw_panel(canvas: Canvas, panel: Panel, box: Box, *, scale_bar: bool) -> None:
    """Draw a panel in its box. Labels come last, so that they can keep off all the rest."""
    view = View(panel.chart, box)
    placer = Placer(box)
    canvas.sea(box)
    if panel.chart.in_degrees:
        canvas.land(land_in(view, box, 0.15))
    if panel.main and view.has_extent:
        _draw_graticule(canvas, view, placer)
    if scale_bar and view.has_extent:
        _draw_scale_bar(canvas, view, placer)
    shown = {name: kind for name, kind in panel.markers.items() if box.holds(view.spots[name])}
    for name, kind in shown.items():
        canvas.marker(view.spots[name], kind)
        for mark in panel.marks_of(name):
            canvas.marker(view.spots[name], mark)
        if kind in _RADII:
            placer.mark(view.spots[name], _radius(panel, name))
    if panel.crowd:
        _frame_crowd(canvas, placer, np.array([view.spots[name] for name in panel.crowd]))
    landings = {leg[end]: track[end] for leg, track in panel.tracks.items() for end in (0, -1)}
    for port, landing in landings.items():
        overland = np.array([view.spots[port], view.spots_of(landing)])
        if box.holds(overland).all():
            canvas.line(overland, MUTED, 0.5, layer=3)

    lanes = lanes_in(view, panel.routes, panel.tracks)
    legs = {}
    for number, route in panel.routes.items():
        legs[number] = _lines(number, route, view, panel, lanes[number])
        for leg in legs[number]:
            canvas.route(leg, route.mode, panel.colour(number), 1.7 if panel.main else 1.2)
            placer.shun(leg)

    names = [port for port in panel.names if port in shown]
    unnamed = len(names)
    if unnamed <= _MOST_LABELLED:
        unnamed -= sum(_name(canvas, placer, view, panel, port) for port in names)
        for number, route in panel.routes.items():
            if legs[number] and not {route.origin, *route.stops} <= set(panel.crowd):
                _mark_route(canvas, placer, number, route, legs[number], panel.colour(number))
    if unnamed:
        note = f"no room for {counted(unnamed, 'name')}"
        canvas.text((box.right - 4, box.bottom - 7), note, 6.5, colour=MUTED, ha="right")


def land_in(view: View, box: Box, detail: float) -> list[Floats]:
    """The outlines of the land in a box of the sheet, true to within `detail` points."""
    (west, north), (east, south) = view.position_of(np.reshape(box, (2, 2)))
    spare = max(east - west - 360, 0) / 2  # near a pole, a panel could go round many times
    tolerance = detail / view.points_a_mile / view.chart.unit[1]
    rings = land_outlines(west + spare, south, east - spare, north, tolerance)
    return [view.spot_of(ring) for ring in rings]


def _radius(panel: Panel, port: str) -> float:
    return 6.2 if panel.marks_of(port) else _RADII[panel.markers[port]]


def _frame_crowd(canvas: Canvas, placer: Placer, spots: Floats) -> None:
    frame = Box(*spots.min(axis=0) - 8, *spots.max(axis=0) + 8)
    canvas.line([*frame.corners, frame.corners[0]], MUTED, 0.6, layer=5)
    half = np.array([lettering.width("close-up", 6.5) / 2 + 1, 4])
    if place := placer.beside(np.array([frame.left + half[0], frame.top]), 0, half):
        canvas.backing(place[0], half)
        canvas.text(place[0], "close-up", 6.5, colour=MUTED, ha="center")


def _name(canvas: Canvas, placer: Placer, view: View, panel: Panel, port: str) -> bool:
    kind = panel.markers[port]
    spot = view.spots[port]
    bold = kind == ("mainland" if panel.main else "hub")
    text = lettering.shortened(panel.names[port], _NAME_ROOM, _NAME_SIZE, bold)
    half = np.array([lettering.width(text, _NAME_SIZE, bold) / 2 + 1, 0.62 * _NAME_SIZE])
    place = placer.beside(spot, _radius(panel, port), half)
    if place is None:
        return False
    centre, far = place
    if far:
        pointer = np.array([spot, np.clip(spot, centre - half, centre + half)])
        canvas.line(pointer, MUTED, 0.5, layer=5)
        placer.shun(pointer)
    canvas.backing(centre, half)
    canvas.text(centre, text, _NAME_SIZE, bold=bold, ha="center")
    return True


def _mark_route(
    canvas: Canvas, placer: Placer, number: int, route: Route, legs: list[Floats], colour: str
) -> None:
    """Number each line of a shuttle. Number a cycle once, and point the way along its legs."""
    cycle = route.mode == "cycle"
    half = badge_half(number)
    numbered = False
    for leg in sorted(legs, key=lambda leg: -np.linalg.norm(leg[-1] - leg[0])):
        best = placer.among(leg, half, 8 * np.abs(np.linspace(0, 1, len(leg)) - 0.65))
        if best is not None:
            canvas.badge(leg[best], number, colour)
            numbered = True
            if cycle:
                break
    # A route too short to carry its number has it beside its first stop.
    if not numbered and (place := placer.beside(legs[0][-1], _RADII["hub"], half)):
        canvas.line([legs[0][-1], place[0]], colour, 0.6, layer=5)
        canvas.badge(place[0], number, colour)
    for leg in legs if cycle else ():
        along = np.linspace(0, 1, len(leg))[1:-1]
        best = placer.among(leg[1:-1], np.full(2, 2.5), 8 * np.abs(along - 0.45))
        if best is not None:
            canvas.arrow(leg[best + 1], leg[best + 2] - leg[best], colour)


def bend_of(number: int, route: Route, view: View, main: bool, direct_calls: bool) -> float:
    """How far a route's legs bow where their way by water is not known."""
    if route.mode == "shuttle":  # hubs often lie in a row
        return (0.07, -0.07, -0.16, 0.16)[(number - 1) % 4] if main else 0
    if direct_calls and len(route.stops) > 1:
        return loop_bend(np.array([view.spots[port] for port in (route.origin, *route.stops)]))
    return 0.07 if main else 0.04


def _lines(number: int, route: Route, view: View, panel: Panel, lane: int) -> list[Floats]:
    """The parts of a route in the view: along the water if its way is known, and else as arcs."""
    bend = bend_of(number, route, view, panel.main, panel.has_direct_calls)
    keep_right = 0.9 if route.mode == "cycle" else 0  # so that its way back shows
    parts = []
    for start, end in ends(route):
        if (start, end) in panel.tracks:
            line = _even(view.spots_of(panel.tracks[start, end]))
            aside = keep_right + _LANE * lane * side(line, view.spots[route.origin])
            line = _moved_aside(line, aside)
        else:
            line = _even(view.arc(view.spots[start], view.spots[end], bend))
        inside = view.box.holds(line)
        runs = np.split(np.arange(len(line)), np.flatnonzero(np.diff(inside)) + 1)
        parts += [line[run] for run in runs if inside[run[0]] and len(run) > 2]
    return parts


def _even(line: Floats) -> Floats:
    run = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    wanted = np.linspace(0, run[-1], int(np.clip(run[-1] / _STEP, 41, _MOST_STEPS)))
    return np.column_stack([np.interp(wanted, run, axis) for axis in line.T])


def _moved_aside(line: Floats, points: float) -> Floats:
    """A little to the right, or to the left if `points` is negative."""
    ahead = np.gradient(line, axis=0)
    right = ahead[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*ahead.T), 1e-9)[:, None]
    from_ends = np.minimum(np.hypot(*(line - line[0]).T), np.hypot(*(line - line[-1]).T))
    return line + points * right * np.minimum(from_ends / 15, 1)[:, None]


def _draw_scale_bar(canvas: Canvas, view: View, placer: Placer) -> None:
    longest = 55 / view.points_a_mile
    decade = 10 ** math.floor(math.log10(longest))
    miles = max((step * decade for step in (2, 5) if step * decade <= longest), default=decade)
    left = view.box.left + 8
    level = view.box.bottom - 8
    right = left + miles * view.points_a_mile
    text = f"{miles:,g} nmi"
    ends = [(left, level - 2), (left, level + 1), (right, level + 1), (right, level - 2)]
    canvas.line(ends, MUTED, 0.8, layer=5)
    canvas.text((right + 3, level), text, _SCALE_SIZE, colour=MUTED)
    half_width = (right - left + 3 + lettering.width(text, _SCALE_SIZE)) / 2
    placer.take(np.array([left + half_width, level]), np.array([half_width + 2, 5]))


def _draw_graticule(canvas: Canvas, view: View, placer: Placer) -> None:
    """Meridians named along the top and parallels along the right, or x and y likewise."""
    box = view.box
    corners = view.position_of(
        np.array([[box.left + 24, box.bottom - 24], [box.right - 44, box.top + 24]])
    )
    for axis, length in enumerate([box.width, box.height]):
        low, high = corners[:, axis]
        ticks = MaxNLocator(max(2, int(length / 70)), steps=[1, 2, 5, 10]).tick_values(low, high)
        for value in ticks:
            if not low <= value <= high or (view.chart.in_degrees and axis and abs(value) > 90):
                continue
            text = _degrees(value, axis) if view.chart.in_degrees else f"{value + 0:,.8g}"
            half = np.array([lettering.width(text, _SCALE_SIZE) / 2, _SCALE_SIZE / 2])
            x, y = view.spot_of(np.full(2, value))
            if axis == 0:
                canvas.line([(x, box.top), (x, box.bottom)], _GRID, 0.6)
                centre = np.array([x, box.top + 7])
            else:
                canvas.line([(box.left, y), (box.right, y)], _GRID, 0.6)
                centre = np.array([box.right - 3 - half[0], y])
            if placer.among(centre[None], half, np.zeros(1)) is not None:
                canvas.text(centre, text, _SCALE_SIZE, colour=MUTED, ha="center")


def _degrees(value: float, axis: int) -> str:
    value = round(math.remainder(value, 360), 8)
    side = "" if abs(value) in (0, 180) else ("EW", "NS")[axis][value < 0]
    return f"{abs(value):.8g}°{side}"
