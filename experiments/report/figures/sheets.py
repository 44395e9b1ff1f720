"""The look that all charts share: a page-wide sheet of panels, with users' text as text."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, NullFormatter

from experiments.outputs.maps import lettering
from experiments.outputs.pictures import NotebookFigure
from experiments.report.findings import Finding, Findings, Marks, in_order
from experiments.studies.design import Variant

_Item = TypeVar("_Item")

WIDTH = 7.2  # inches: the text width of a two-column journal
NARROW = 3.2  # inches, at which a phone shows the smallest text 11 pixels high
INK = "#1c2530"
MUTED = "#66717e"
# Okabe and Ito's colours, which colour-blind readers tell apart, with a darker yellow.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8c7a00", "#555555")

_DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.3, 1.2, 1.3)))
_MARKERS = "osD^vPX"
_PANELS_A_SHEET = 12
_LONGEST_KEY = 190  # points
_MOST_LINES = 4  # of one name
_LINE = 0.125  # inches
CHART_STYLE = {
    "font.size": 7.5,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 7.5,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "figure.labelsize": 8,
    "grid.color": "#e7eaee",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    **{f"{axis}tick.color": MUTED for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.labelsize": 7 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.minor.size": 0 for axis in "xy"},
}


def line_style(number: int) -> dict[str, Any]:
    """Lines differ in dashes too, so that they survive a grey print."""
    dashes = _DASHES[(number + number // len(COLOURS)) % len(_DASHES)]
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": dashes}


def marker(number: int) -> dict[str, Any]:
    """The marker of the line with that number."""
    return {"marker": _MARKERS[number % len(_MARKERS)]}


def style_of(findings: Findings, variant: Variant) -> dict[str, Any]:
    """Where the study's pairs divide its heuristics, the two of a pair share a colour."""
    paired = [name for pair in findings.design.pairs for name in pair]
    if len(paired) > 2 and sorted(paired) == sorted(each.name for each in findings.charted):
        pair, side = divmod(paired.index(variant.name), 2)
        return line_style(pair) | {"linestyle": _DASHES[side]}
    return line_style(findings.charted.index(variant))


def paged(slug: str, title: str, items: list[_Item]) -> Iterator[tuple[str, str, list[_Item]]]:
    """The slug, the title and the items of each sheet."""
    pages = [items[n : n + _PANELS_A_SHEET] for n in range(0, len(items), _PANELS_A_SHEET)]
    for number, page in enumerate(pages, start=1):
        suffixes = (f"-{number}", f" ({number} of {len(pages)})") if len(pages) > 1 else ("", "")
        yield slug + suffixes[0], title + suffixes[1], page


class Sheet:
    """A page-wide figure with a grid of panels, each `height` inches high.

    A `narrow` one is for a phone, and has its panels one below another.
    """

    def __init__(self, panels: int, height: float, *, share_y: bool, narrow: bool) -> None:
        self.narrow = narrow
        self.columns = 1 if narrow else {1: 1, 2: 2, 4: 2, 7: 4, 8: 4}.get(panels, 3)
        self._rows = rows = math.ceil(panels / self.columns)
        width = NARROW if narrow else WIDTH
        self._points = 72 * width
        self._room_for_titles = self._points - (45 if narrow else 110)
        self.figure = NotebookFigure(
            (width, rows * height + (1.1 if rows == 1 else 0.6)), layout="constrained"
        )
        grid = self.figure.subplots(rows, self.columns, squeeze=False, sharey=share_y)
        self.panels: list[Axes] = list(grid.flat[:panels])
        self.marks: Marks = frozenset()  # those of its panels' titles
        for spare in grid.flat[panels:]:
            spare.remove()

    def entitle(self, panel: Axes, title: str, marks: Marks = frozenset()) -> None:
        """Give a panel its title and marks. The sheet remembers the marks for its footnotes."""
        room = self._room_for_titles / self.columns - 5
        lines = re.sub(r" (?=\(?\w+=)", "\n", title)  # one for each level of a sweep
        letter(panel.set_title(""), lines, room, symbols(marks), bold=True)
        self.marks |= marks

    def label(self, x: str, y: str = "") -> None:
        """Name the axes that the panels share."""
        if self.narrow or len(self.panels) == 1:
            for panel in self.panels:
                panel.set(xlabel=x, ylabel=y)
            return
        if x:
            self.figure.supxlabel(x)
        if y:
            self.figure.supylabel(y)

    def name_rows(self, names: Sequence[str]) -> None:
        """Give each panel a row for each name, from the top down. Call it before `entitle`."""
        room = 90 if self.narrow else 170
        folded = [_folded(name, room, 7) for name in names]
        for panel in self.panels:
            name_ticks(panel.yaxis, folded, math.inf)
            panel.set_ylim(len(names) - 0.4, -0.6)
            panel.grid(False, axis="y")
            panel.tick_params(axis="y", length=0)
        widest = max(lettering.width(line, 7) for name in folded for line in name.split("\n"))
        self._room_for_titles = min(self._room_for_titles, self._points - widest - 15)
        self._grow(self._rows * len(names) * _LINE * max(name.count("\n") for name in folded))

    def legend(self, entries: Sequence[tuple[Artist, str]]) -> None:
        """Put a legend above the panels, in as many rows as it needs."""
        widths = [min(_LONGEST_KEY, lettering.width(label, 7.5)) + 36 for _, label in entries]
        fits = sum(widths) < self._points
        rows = 1 if fits else math.ceil(len(entries) / (self._points // max(widths)))
        labels = [_folded(label, _LONGEST_KEY, 7.5) for _, label in entries]
        legend = self.figure.legend(
            [handle for handle, _ in entries],
            ["?"] * len(entries),  # matplotlib would hide a label that starts with _
            loc="outside upper center",
            ncols=math.ceil(len(entries) / rows),
            columnspacing=1.3,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            letter(text, label, _LONGEST_KEY)
        self._grow(0.16 * (rows - 1) + rows * _LINE * max(each.count("\n") for each in labels))

    def _grow(self, inches: float) -> None:
        self.figure.set_figheight(self.figure.get_figheight() + inches)


def _folded(name: str, room: float, size: float) -> str:
    """A name in a few lines, since its end may be all that sets it apart."""
    lines = lettering.wrapped(name, room, size)
    if len(lines) > _MOST_LINES:
        rest = lettering.shortened(" ".join(lines[_MOST_LINES - 1 :]), room, size)
        lines[_MOST_LINES - 1 :] = [rest]
    return "\n".join(lines)


def key(**style: Any) -> Line2D:
    """A line that stands only in a legend."""
    return Line2D([], [], **style)


def method_keys(findings: Findings, variants: Sequence[Variant]) -> list[tuple[Artist, str]]:
    """An entry of a legend for each variant."""
    return [(key(**style_of(findings, each)), findings.name(each)) for each in variants]


def letter(text: Text, words: str, room: float, suffix: str = "", bold: bool = False) -> None:
    """Set a user's words in fonts that have them, each line cut to `room` points."""
    text.set_text(fitted(words, room, bold) + suffix)
    text.set_fontproperties(lettering.font(words.replace("\n", ""), 7.5, bold))


def fitted(words: str, room: float, bold: bool = False) -> str:
    """A user's words with each line cut to `room` points, and □ for what no font has."""
    lines = (
        "".join(each if lettering.drawable(each) else "□" for each in line)
        for line in words.split("\n")
    )
    return "\n".join(lettering.shortened(line, room, 7.5, bold) for line in lines)


def name_ticks(axis: Axis, names: Sequence[str], room: float) -> None:
    """One tick for each name, at 0, 1, 2 and so on."""
    font = lettering.font("".join(names).replace("\n", ""), 7)
    axis.set_ticks(range(len(names)), [fitted(name, room) for name in names], fontproperties=font)


def symbols(marks: Marks) -> str:
    """The marks as the end of a title. Letters go in brackets, or they would read as words."""
    found = [mark.symbol for mark in in_order(marks)]
    if any(symbol.isalpha() for symbol in found):
        return f" ({', '.join(found)})"
    return "".join(f" {symbol}" for symbol in found)


def marks_of(findings: Sequence[Finding]) -> Marks:
    """The marks that say what the gaps on some cases refer to."""
    return frozenset(mark for finding in findings for mark in finding.marks)


def log_x(panel: Axes) -> None:
    """A log axis with plain numbers, since mathematical text is switched off."""
    panel.set_xscale("log")
    low, high = panel.get_xlim()
    panel.set_xlim(min(low, high / 100), high)  # so that at least two powers of ten show
    panel.xaxis.set_major_locator(LogLocator(numticks=6))
    panel.xaxis.set_major_formatter(plain)
    panel.xaxis.set_minor_formatter(NullFormatter())


def axis_unit(largest: float) -> tuple[float, str]:
    """The dollars in one unit of a cost axis, and that unit's name."""
    return (1e6, "million dollars") if largest >= 1e6 else (1, "dollars")


def plain(value: float, _: object = None) -> str:
    """A tick's label, such as 20k. Matplotlib also passes the tick's number."""
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{letter}"
    return f"{value:g}"
