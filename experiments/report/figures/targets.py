"""How soon the heuristics reach targets: time to target, ECDF, expected running time, profiles."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from experiments.report.figures.gallery import Gallery, Picture
from experiments.report.figures.sheets import (
    log_x,
    marker,
    marks_of,
    method_keys,
    paged,
    plain,
    style_of,
)
from experiments.report.findings import Finding, Findings
from experiments.report.traces import (
    CLOCKS,
    INCOMPARABLE,
    TARGETS,
    Clock,
    Floats,
    HittingTimes,
    comparable,
)
from experiments.scores import Score
from experiments.studies.design import Variant

_MOST_STEPS = 2000
_PERCENTS = [f"{100 * target:g}" for target in TARGETS]
_ENDING = (
    " A curve ends with its longest run. Runs that failed or are not made never reach a target."
)


def time_to_target(
    findings: Findings, drawn: list[Finding], times: HittingTimes, gallery: Gallery
) -> Iterator[Picture]:
    """The share of runs at the study's target by each moment: over all cases, and on each drawn."""
    target = f"{100 * findings.design.target_gap:g}%"
    caption = (
        f"The share of all runs that had a plan with a gap of {target} or less by each moment."
    )
    for slug, title, groups in paged(
        "time-to-target", f"Time to a gap of {target}", _groups(findings, drawn)
    ):
        sheet = gallery.sheet(len(groups), share_y=True)
        for panel, (name, cases) in zip(sheet.panels, groups, strict=True):
            variants = findings.charted
            _draw_shares(panel, findings, cases, variants, times, "seconds", slice(-1, None))
            sheet.entitle(panel, name, marks_of(cases))
        sheet.legend(method_keys(findings, findings.charted))
        sheet.label("Seconds", "Runs at the target (%)")
        yield gallery.add(sheet.figure, slug, title, caption + _ENDING, sheet.marks)


def ecdf(findings: Findings, times: HittingTimes, gallery: Gallery) -> Iterator[Picture]:
    """The share of all targets that each budget reaches, over all cases."""
    if not _groups(findings, findings.cases):
        return
    clocks = [clock for clock in CLOCKS if comparable(findings, clock)[0]]
    sheet = gallery.sheet(len(clocks), share_y=True)
    caption = (
        "The empirical cumulative distribution (ECDF): the share of all pairs of a run and a "
        f"target that each budget reaches. The targets are gaps of {', '.join(_PERCENTS)}%."
        + _ENDING
    )
    for panel, clock in zip(sheet.panels, clocks, strict=True):
        variants, left_out = comparable(findings, clock)
        _draw_shares(panel, findings, findings.cases, variants, times, clock, slice(-1))
        sheet.entitle(panel, f"All instances, by {CLOCKS[clock]}", marks_of(findings.cases))
        panel.set_xlabel(clock.capitalize())
        if left_out:
            caption += f" Only the panel by time has {left_out}, {INCOMPARABLE}."
    for panel in sheet.panels[:: sheet.columns]:
        panel.set_ylabel("Targets reached (%)")
    sheet.legend(method_keys(findings, findings.charted))
    yield gallery.add(sheet.figure, "ecdf", "Targets reached by budget", caption, sheet.marks)


def expected_times(
    findings: Findings, drawn: list[Finding], times: HittingTimes, gallery: Gallery
) -> Iterator[Picture]:
    """The expected seconds to each target, on each drawn case."""
    caption = (
        "The seconds that all runs spent until they reached a gap or ended, over the number that "
        "reached it. A line stops where no run did."
    )

    def curves(finding: Finding) -> np.ndarray:
        return np.array([times.of(finding, v, "seconds").expected[:-1] for v in findings.charted])

    drawn = [finding for finding in drawn if np.isfinite(curves(finding)).any()]
    for slug, title, cases in paged("expected-running-time", "Expected running time", drawn):
        sheet = gallery.sheet(len(cases), share_y=True)
        for panel, finding in zip(sheet.panels, cases, strict=True):
            for number, seconds in enumerate(curves(finding)):
                style = style_of(findings, findings.charted[number]) | marker(number)
                panel.plot(np.where(seconds < np.inf, seconds, np.nan), ms=2.5, **style)
            ticks = [*range(1, len(TARGETS) - 2, 3), len(TARGETS) - 1]
            panel.set_xticks(ticks, [_PERCENTS[tick] for tick in ticks])
            panel.set(xlim=(-0.5, len(TARGETS) - 0.5), yscale="log")
            sheet.entitle(panel, finding.case.name, finding.marks)
        low, high = panel.get_ylim()
        panel.set_ylim(min(low, high / 100), high)  # so that at least two powers of ten show
        panel.yaxis.set_major_formatter(plain)
        panel.yaxis.set_minor_formatter("")
        sheet.legend(method_keys(findings, findings.charted))
        sheet.label("Target gap (%)", "Expected seconds")
        yield gallery.add(sheet.figure, slug, title, caption, sheet.marks)


def _groups(findings: Findings, drawn: list[Finding]) -> list[tuple[str, list[Finding]]]:
    if not any(run.total is not None for run in findings.records if not run.run.variant.exact):
        return []
    pooled = [("All instances", findings.cases)] if len(findings.cases) > 1 else []
    return pooled + [(finding.case.name, [finding]) for finding in drawn]


def _draw_shares(
    panel: Axes,
    findings: Findings,
    cases: list[Finding],
    variants: list[Variant],
    times: HittingTimes,
    clock: Clock,
    targets: slice,
) -> None:
    curves = []
    for variant in variants:
        hits = [times.of(finding, variant, clock) for finding in cases]
        first = np.concatenate([each.first[:, targets] for each in hits])
        moments = np.sort(first[np.isfinite(first)])
        if end := np.nanmax([0, *moments[-1:], *np.concatenate([each.ends for each in hits])]):
            pairs = findings.design.runs * len(cases) * first.shape[1]
            steps = np.append(moments[:: 1 + len(moments) // _MOST_STEPS], end)
            curves.append((variant, steps, 100 * np.searchsorted(moments, steps, "right") / pairs))
    start = min((min(steps[0] / 2, steps[-1] / 100) for _, steps, _ in curves), default=0)
    for variant, steps, shares in curves:
        panel.step([start, *steps], [0, *shares], where="post", **style_of(findings, variant))
    panel.set_ylim(-4, 104)
    if curves:
        log_x(panel)


def profiles(findings: Findings, times: HittingTimes, gallery: Gallery) -> Iterator[Picture]:
    """Performance profiles (Dolan and Moré 2002), which need two heuristics and two cases."""
    cases = findings.cases
    variants = findings.charted
    costs = np.array([[_cost(finding.of(each)) for each in variants] for finding in cases])
    if min(costs.shape) < 2 or np.isinf(costs).all():
        return
    seconds = [
        [times.of(case, each, "seconds").expected[-1] for each in variants] for case in cases
    ]
    target = f"{100 * findings.design.target_gap:g}%"
    sheet = gallery.sheet(2, share_y=True)
    left, right = sheet.panels
    _draw_profile(left, findings, 100 * (ratios(costs) - 1), 0, 1)
    _draw_profile(right, findings, ratios(np.array(seconds)), 1, 100)
    log_x(right)
    left.set_xscale("symlog", linthresh=0.01, linscale=0.5)
    left.set_xlim(left=-0.002)
    left.xaxis.set_major_formatter(plain)
    left.set(xlabel="Above the least mean cost (%)", ylabel="Instances (%)", ylim=(-4, 104))
    right.set(xlabel="Ratio to the least expected time", ylabel="Instances (%)")
    sheet.entitle(left, "Cost")
    sheet.entitle(right, f"Time to a gap of {target}", marks_of(cases))
    sheet.legend(method_keys(findings, variants))
    caption = (
        "The share of instances on which a heuristic is within a factor of the best one there. An "
        "instance never counts if one of its runs found no plan (cost), or none reached the target "
        "(time)."
    )
    yield gallery.add(sheet.figure, "profiles", "Performance profiles", caption, sheet.marks)


def ratios(measures: Floats) -> Floats:
    """Each method's measure over the least in its row. Infinity stays infinity."""
    least = measures.min(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.isinf(measures), np.inf, np.where(measures > least, measures / least, 1))


def _cost(score: Score) -> float:
    return np.inf if score.mean is None or score.no_plan else round(score.mean, 2)


def _draw_profile(
    panel: Axes, findings: Findings, factors: Floats, start: float, least_end: float
) -> None:
    end = max(1.3 * factors[np.isfinite(factors)].max(initial=0), least_end)
    for variant, own in zip(findings.charted, np.sort(factors.T), strict=True):
        steps = np.array([start, *own[np.isfinite(own)], end])
        shares = 100 * np.searchsorted(own, steps, "right") / len(own)
        panel.step(steps, shares, where="post", **style_of(findings, variant))
