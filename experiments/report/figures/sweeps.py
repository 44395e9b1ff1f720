"""Cost, gap and time along each swept setting, and along the number of islands."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from experiments.report.figures.gallery import Gallery, Picture
from experiments.report.figures.sheets import (
    INK,
    MUTED,
    Sheet,
    axis_unit,
    letter,
    line_style,
    marker,
    marks_of,
    name_ticks,
    plain,
    style_of,
    symbols,
)
from experiments.report.findings import Contest, Finding, Findings, mean
from experiments.studies.design import Variant, level_text

_MOST_NAMED_LINES = 8
_MOST_TICKS = 8


class _Axis:
    """Cases by their level. Numbers keep their spacing; other levels are spread evenly."""

    def __init__(self, cases: Sequence[Finding], levels: Sequence[Any]) -> None:
        self._numeric = all(type(each) in (int, float) for each in levels)
        self._names = list(dict.fromkeys(map(level_text, levels)))
        self.places = {
            finding: each if self._numeric else self._names.index(level_text(each))
            for finding, each in zip(cases, levels, strict=True)
        }

    def groups(self) -> dict[float, list[Finding]]:
        groups = defaultdict(list)
        for finding, place in self.places.items():
            groups[place].append(finding)
        return dict(sorted(groups.items()))

    def label(self, panel: Axes, name: str) -> None:
        panel.set_xlabel(name)
        places = sorted(set(self.places.values()))
        margin = np.ptp(places) / 20
        panel.set_xlim(places[0] - margin, places[-1] + margin)  # levels with no plan included
        if not self._numeric:
            name_ticks(panel.xaxis, self._names, 80)
        elif len(places) <= _MOST_TICKS and np.diff(places).min() > np.ptp(places) / 16:
            panel.set_xticks(places, [plain(place) for place in places])


def sweeps(findings: Findings, gallery: Gallery) -> Iterator[Picture]:
    """For each swept setting, the best total and the mean gaps at each level."""
    for name in findings.design.swept:
        cases = [finding for finding in findings.cases if name in finding.case.levels]
        axis = _Axis(cases, [finding.case.levels[name] for finding in cases])
        if len(axis.groups()) < 2 or not any(finding.best for finding in cases):
            continue
        sheet = gallery.sheet(1 + bool(findings.charted), 1.8)
        _draw_totals(sheet, axis, name)
        caption = (
            "The total of the best plan. A filled marker is a proven optimum and a hollow one is "
            "not; a level with no plan leaves a break."
        )
        if findings.charted:
            _draw_gaps(sheet, sheet.panels[1], findings, axis)
            caption += " The second panel has each heuristic's mean gap over the runs with a plan."
        for panel in sheet.panels:
            axis.label(panel, name)
        title = f"The sweep of {name}"
        yield gallery.add(
            sheet.figure, f"sweep-{name}", title, caption, marks_of(cases) | sheet.marks
        )


def sizes(findings: Findings, gallery: Gallery) -> Iterator[Picture]:
    """The mean gap and time by the number of islands, if the instances differ in it."""
    cases = list(findings.baselines.values())
    axis = _Axis(cases, [finding.case.islands for finding in cases])
    if len(axis.groups()) < 2 or not findings.charted or not any(each.best for each in cases):
        return
    sheet = gallery.sheet(2, 1.6)
    _draw_gaps(sheet, sheet.panels[0], findings, axis)
    _draw_means(sheet.panels[1], findings, axis, _mean_seconds)
    sheet.panels[1].set(ylabel="Mean seconds a run", ylim=(0, None))
    for panel in sheet.panels:
        axis.label(panel, "Islands")
    caption = "Means over the instances of each size, each at the first point of any sweep."
    yield gallery.add(sheet.figure, "sizes", "Gap and time by size", caption, sheet.marks)


def _draw_totals(sheet: Sheet, axis: _Axis, name: str) -> None:
    lines: dict[str, list[Finding]] = defaultdict(list)
    several = len({finding.case.base for finding in axis.places}) > 1
    for finding in sorted(axis.places, key=axis.places.__getitem__):
        others = [f"{k}={level_text(v)}" for k, v in finding.case.levels.items() if k != name]
        words = [finding.case.base, *others] if several or not others else others
        lines[", ".join(words)].append(finding)
    largest = max(finding.total or 0 for finding in axis.places)
    unit, unit_name = axis_unit(largest)

    panel = sheet.panels[0]
    handles = []
    for number, cases in enumerate(lines.values()):
        style: dict[str, Any] = line_style(number) | marker(number)
        if len(lines) == 1:
            style["color"] = INK
        elif len(lines) > _MOST_NAMED_LINES:
            style = {"color": MUTED, "marker": "o", "linewidth": 0.5, "markersize": 2}
        places = [axis.places[finding] for finding in cases]
        totals = np.array([each.total for each in cases], dtype=float) / unit
        panel.plot(places, totals, mfc="white", **style)
        proven = [finding.solved for finding in cases]
        handles += panel.plot(places, totals, markevery=proven, **style)
    panel.set_ylabel(f"Total cost ({unit_name})")
    if len(lines) > _MOST_NAMED_LINES:
        return
    if len(sheet.panels) == 1:
        sheet.legend(list(zip(handles, lines, strict=True)))
    else:  # the sheet's legend names the methods, so make room in the panel
        low, high = panel.get_ylim()
        panel.set_ylim(low, low + (high - low) / (1 - 0.075 * len(lines)))
        legend = panel.legend(handles, ["?"] * len(lines), loc="upper left")
        for text, label in zip(legend.get_texts(), lines, strict=True):
            letter(text, label, 170)


def _draw_gaps(sheet: Sheet, panel: Axes, findings: Findings, axis: _Axis) -> None:
    _draw_means(panel, findings, axis, Contest.mean_gap, scale=100)
    for cases in axis.groups().values():
        sheet.marks |= Contest(findings, cases).marks()
    panel.set_ylabel("Mean gap (%)" + symbols(sheet.marks))
    sheet.legend([(line, str(line.get_label())) for line in panel.lines])


def _mean_seconds(contest: Contest, variant: Variant) -> float | None:
    return mean(finding.mean_seconds(variant) for finding in contest.cases)


def _draw_means(
    panel: Axes,
    findings: Findings,
    axis: _Axis,
    measure: Callable[[Contest, Variant], float | None],
    scale: float = 1,
) -> None:
    contests = {place: Contest(findings, cases) for place, cases in axis.groups().items()}
    for number, variant in enumerate(findings.charted):
        means = [measure(contest, variant) for contest in contests.values()]
        style = style_of(findings, variant) | marker(number)
        heights = scale * np.array(means, dtype=float)
        panel.plot(list(contests), heights, label=findings.name(variant), **style)
