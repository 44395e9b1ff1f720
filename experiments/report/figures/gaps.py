"""The distribution of each heuristic's gaps."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from experiments.report.figures.gallery import Gallery, Picture
from experiments.report.figures.sheets import INK, paged, style_of
from experiments.report.findings import Contest, Finding, Findings

_MOST_DOTS = 400
_CAPTION = (
    f"A dot is a run, thinned evenly beyond {_MOST_DOTS}. The box spans the quartiles, the bar is "
    "the median, the diamond is the mean and the thin line is the whole range. Runs that are "
    "not shown are counted at the right."
)


def overall(findings: Findings, gallery: Gallery) -> Iterator[Picture]:
    """One panel that pools the runs on the cases for which each heuristic has a plan."""
    if not _any_gap(findings, findings.cases):
        return
    sheet = gallery.sheet(1, 0.27 * len(findings.charted) - 0.4)
    contest = Contest(findings, findings.cases)
    scope = "All instances"
    title = "Gaps over all instances"
    if contest.narrowed:
        scope = f"{len(contest.common):,} of {len(findings.cases):,} instances"
        title = "Gaps over the instances for which each method has a plan"
    _draw(sheet.panels[0], findings, contest)
    sheet.name_rows(list(map(findings.name, findings.charted)))
    sheet.entitle(sheet.panels[0], scope, contest.marks())
    sheet.label("Gap (%)")
    yield gallery.add(sheet.figure, "gaps", title, _CAPTION, sheet.marks)


def by_instance(findings: Findings, drawn: list[Finding], gallery: Gallery) -> Iterator[Picture]:
    """A panel for each drawn case, if the study has several."""
    if len(findings.cases) == 1 or not _any_gap(findings, drawn):
        return
    for slug, title, cases in paged("gaps-by-instance", "Gaps on each instance", drawn):
        sheet = gallery.sheet(len(cases), 0.65 + 0.19 * len(findings.charted), share_y=True)
        sheet.name_rows(list(map(findings.name, findings.charted)))
        for panel, finding in zip(sheet.panels, cases, strict=True):
            _draw(panel, findings, Contest(findings, [finding]))
            sheet.entitle(panel, finding.case.name, finding.marks)
        sheet.label("Gap (%)")
        yield gallery.add(sheet.figure, slug, title, _CAPTION, sheet.marks)


def _any_gap(findings: Findings, cases: Sequence[Finding]) -> bool:
    return any(finding.of(variant).gaps for finding in cases for variant in findings.charted)


def _draw(panel: Axes, findings: Findings, contest: Contest) -> None:
    rng = np.random.default_rng(0)
    widest = 0.0
    for row, variant in enumerate(findings.charted):
        gaps = 100 * np.sort([gap for of_case in contest.gaps(variant) for gap in of_case])
        if lacking := findings.design.runs * len(contest.cases) - len(gaps):
            place = panel.get_yaxis_transform()
            note = f"{lacking:,} not shown"
            panel.text(1, row - 0.3, note, transform=place, ha="right", va="center", size=6)
        if not len(gaps):
            continue
        colour = style_of(findings, variant)["color"]
        widest = max(widest, gaps[-1])
        low, median, high = np.percentile(gaps, [25, 50, 75])
        dots = gaps[np.linspace(0, len(gaps) - 1, min(len(gaps), _MOST_DOTS)).astype(int)]
        panel.hlines(row, gaps[0], gaps[-1], colour, linewidth=0.6)
        panel.barh(row, high - low, 0.62, low, color=colour, alpha=0.22, linewidth=0)
        jitter = rng.uniform(-0.2, 0.2, len(dots))
        alpha = min(0.7, 5 / len(dots) ** 0.5)
        panel.scatter(dots, row + jitter, 7, colour, alpha=alpha, linewidth=0)
        panel.vlines(median, row - 0.31, row + 0.31, colour, linewidth=1.5)
        panel.plot(gaps.mean(), row, "D", mfc="white", mec=INK, mew=0.6, markersize=3.2)
    widest = max(widest, 0.01)
    panel.set_xlim(-0.04 * widest, 1.04 * widest)
    panel.locator_params("x", nbins=6 if len(contest.cases) > 1 else 4)
