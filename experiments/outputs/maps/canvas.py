"""The sheet that a map is drawn on, in points from its top left corner: places and marks."""

from collections import defaultdict
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike, NDArray

from experiments.outputs.chart import Chart
from experiments.outputs.maps import lettering
from experiments.outputs.pictures import NotebookFigure
from instances.problem.distances import Floats
from instances.problem.settings import Mode

INK = "#1c2733"
MUTED = "#5b6875"
FAINT = "#9aa8b5"
SEA = "#f1f6fa"
SHORE = "#cfdae4"
_LAND = "#e6dfc8"
_COAST = "#bdb391"

Marker = Literal["mainland", "hub", "island", "speck", "new wharf", "lighters"]
MARKERS: dict[Marker, dict[str, Any]] = {
    "speck": {"marker": "o", "s": 5, "c": FAINT, "linewidths": 0, "zorder": 3},
    "island": {"marker": "o", "s": 22, "c": "white", "edgecolors": INK, "zorder": 6},
    "new wharf": {"marker": "o", "s": 112, "c": "none", "edgecolors": "#c22f45", "zorder": 5.8},
    "lighters": {"marker": "v", "s": 135, "c": "#9fd3ee", "linewidths": 0, "zorder": 5.7},
    "hub": {"marker": "D", "s": 36, "c": "#ffc933", "edgecolors": INK, "zorder": 7},
    "mainland": {"marker": "s", "s": 62, "c": INK, "edgecolors": "white", "zorder": 6.5},
}
_DASHES = {"cycle": "solid", "shuttle": (0, (3.2, 1.6))}
_ARROW = np.array([[4, 0], [-3, 2.8], [-1.6, 0], [-3, -2.8]])
BADGE_SIZE = 6.0
LAND_LAYER = 2.5


class Box(NamedTuple):
    """A rectangle on the sheet. `top` is less than `bottom`."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def corners(self) -> list[tuple[float, float]]:
        left, top, right, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    def holds(self, spots: Floats) -> NDArray[np.bool_]:
        return np.asarray(((self[:2] <= spots) & (spots <= self[2:])).all(axis=-1))


class View:
    """A chart fitted into a box, north up, with a margin for names."""

    def __init__(self, chart: Chart, box: Box) -> None:
        self.chart = chart
        self.box = box
        self.has_extent = bool(chart.extent.max() > 1e-9)
        room = np.array([box.width - 76, box.height - 56])
        self.points_a_mile = 1 / float((chart.extent / room).max()) if self.has_extent else 1.0
        self._scale = self.points_a_mile * np.array([1, -1])
        self._middle = (chart.low + chart.high) / 2
        self._centre = np.array([box.left + box.right, box.top + box.bottom - 8]) / 2
        self.spots = dict(zip(chart.names, self._spot(chart.miles), strict=True))

    def spot_of(self, position: Floats) -> Floats:
        """Where (x, y) or (lon, lat) falls on the sheet."""
        return self._spot(position * self.chart.unit)

    def spots_of(self, positions: Floats) -> Floats:
        """Likewise, for longitudes that may be a whole turn away from the chart's."""
        return self._spot(self.chart.flat(positions))

    def position_of(self, spot: Floats) -> Floats:
        return ((spot - self._centre) / self._scale + self._middle) / self.chart.unit

    def arc(self, start: Floats, end: Floats, bend: float) -> Floats:
        """Points along a leg that bows to one side, so that legs along one line stay apart."""
        along = np.linspace(0, 1, 41)[:, None]
        step = end - start
        bow = 4 * along * (1 - along) * bend * np.array([-step[1], step[0]])
        low = np.add(self.box[:2], 6)
        high = np.subtract(self.box[2:], 6)
        for share in (1, 0.5, 0.25, 0):  # flatter, rather than out of the box
            points = start + along * step + share * bow
            if ((low <= points) & (points <= high)).all():
                break
        return points

    def _spot(self, miles: Floats) -> Floats:
        return self._centre + (miles - self._middle) * self._scale


class Text(NamedTuple):
    """One line of literal text. `y` is its baseline."""

    x: float
    y: float
    text: str
    size: float
    colour: str
    bold: bool
    ha: str  # left, center or right


class Canvas:
    """Gathers marks by their style and layer, for `finished` or for the page to draw."""

    def __init__(self, width: float, height: float) -> None:
        self.width = width
        self.height = height
        self.lines: dict[tuple[Any, ...], list[ArrayLike]] = defaultdict(list)
        self.shapes: dict[tuple[Any, ...], list[ArrayLike]] = defaultdict(list)
        self.markers: dict[Marker, list[ArrayLike]] = defaultdict(list)
        self.shores: list[Floats] = []
        self.texts: list[Text] = []

    def text(
        self,
        spot: Any,
        text: str,
        size: float,
        colour: str = INK,
        bold: bool = False,
        ha: str = "left",
    ) -> None:
        """Literal text, centred on the spot's height."""
        self.texts.append(Text(spot[0], spot[1] + 0.36 * size, text, size, colour, bold, ha))

    def line(self, points: ArrayLike, colour: str, width: float, layer: float = 2) -> None:
        self.lines[colour, width, "solid", layer].append(points)

    def route(self, points: ArrayLike, mode: Mode, colour: str, width: float) -> None:
        self.lines[colour, width, _DASHES[mode], 4].append(points)

    def arrow(self, spot: Floats, heading: Floats, colour: str) -> None:
        east, south = heading / np.linalg.norm(heading)
        self.shapes[colour, "none", 5].append(spot + _ARROW @ [[east, south], [-south, east]])

    def marker(self, spot: ArrayLike, kind: Marker) -> None:
        self.markers[kind].append(spot)

    def sea(self, box: Box) -> None:
        self.shapes[SEA, SHORE, 1].append(box.corners)

    def land(self, rings: list[Floats]) -> None:
        self.shores += rings

    def backing(self, centre: Floats, half: Floats) -> None:
        """Fade whatever lines pass behind a name."""
        self.shapes[f"{SEA}d0", "none", 5.5].append(Box(*centre - half, *centre + half).corners)

    def badge(self, centre: Floats, number: int, colour: str) -> None:
        """A route's number, on its colour."""
        half_width, radius = badge_half(number)
        turn = np.linspace(-np.pi / 2, np.pi / 2, 9)
        end = radius * np.column_stack([np.cos(turn), np.sin(turn)]) + (half_width - radius, 0)
        self.shapes[colour, "white", 8].append(centre + np.vstack([end, -end]))
        self.text(centre, str(number), BADGE_SIZE, colour="white", bold=True, ha="center")

    def finished(self) -> Figure:
        """Marks of one kind make one artist, so that a thousand islands draw in seconds."""
        figure = NotebookFigure(figsize=(self.width / 72, self.height / 72), facecolor="white")
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, self.width), ylim=(self.height, 0))
        axes.set_axis_off()
        add = axes.add_collection
        if self.shores:
            shores = Path.make_compound_path(*(Path(ring, closed=True) for ring in self.shores))
            axes.add_artist(PathPatch(shores, fc=_LAND, ec=_COAST, lw=0.35, zorder=LAND_LAYER))
        for (fill, edge, layer), shapes in self.shapes.items():
            add(PolyCollection(shapes, facecolors=fill, edgecolors=edge, lw=0.6, zorder=layer))
        for (colour, width, dashes, layer), lines in self.lines.items():
            add(LineCollection(lines, colors=colour, lw=width, linestyles=[dashes], zorder=layer))
        for kind, spots in self.markers.items():
            style: dict[str, Any] = {"linewidths": 0.9} | MARKERS[kind]
            x, y = np.array(spots).T
            axes.scatter(x, y, label=kind, **style)
        for x, y, text, size, colour, bold, ha in self.texts:
            font = lettering.font(text, size, bold)
            style = {"fontproperties": font, "color": colour, "ha": ha, "zorder": 9}
            axes.text(x, y, text, parse_math=False, usetex=False, **style)
        return figure


def badge_half(number: int) -> Floats:
    """Half the width and half the height of a route's badge."""
    return np.array([max(5, lettering.width(str(number), BADGE_SIZE, True) / 2 + 2.2), 5])
