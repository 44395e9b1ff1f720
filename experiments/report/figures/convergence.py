"""How the gap falls with evaluations and with time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from experiments.report.figures.gallery import Gallery, Picture
from experiments.report.figures.sheets import (
    INK,
    key,
    log_x,
    marks_of,
    method_keys,
    paged,
    plain,
    style_of,
)
from experiments.report.findings import Finding, Findings, Mark
from experiments.report.traces import (
    CLOCKS,
    INCOMPARABLE,
    Clock,
    Floats,
    comparable,
    gaps_at,
    traces,
)
from experiments.studies.store import Store

_POINTS = 160
_LINEAR_BELOW = 0.1  # per cent
_REFERENCE: dict[str, Any] = {"color": INK, "linewidth": 0.8}
_PROOF: dict[str, Any] = {"color": INK, "marker": "*", "markersize": 7, "linestyle": "none"}
_CAPTION = (
    "The line is the median gap of the best plan so far, and the band spans the quartiles. A run "
    "with no plan yet counts as the worst, and failed runs do not count. The axis is linear below "
    f"{_LINEAR_BELOW:g}%."
)


def convergence(
    findings: Findings, drawn: list[Finding], store: Store, gallery: Gallery, clock: Clock
) -> Iterator[Picture]:
    """A panel for each drawn case that has a gap, against one clock."""
    timed = clock == "seconds"
    name = CLOCKS[clock]
    variants, left_out = comparable(findings, clock)
    remark = left_out and f" It leaves out {left_out}, {INCOMPARABLE}."
    drawn = [each for each in drawn if each.reference and any(each.of(v).gaps for v in variants)]

    for slug, title, cases in paged(f"convergence-{name}", f"Convergence against {name}", drawn):
        sheet = gallery.sheet(len(cases), share_y=True)
        proofs = False
        for panel, finding in zip(sheet.panels, cases, strict=True):
            for variant in variants:
                runs = [(getattr(t, clock), t.gaps) for t in traces(store, finding.of(variant))]
                _draw(panel, runs, style_of(findings, variant))
            proofs |= timed and _draw_proof(panel, finding)
            panel.axhline(0, zorder=1.5, **_REFERENCE)
            log_x(panel)
            sheet.entitle(panel, finding.case.name, finding.marks)
        _scale_gaps(sheet.panels[0])
        keys = method_keys(findings, variants)
        keys.append((key(**_REFERENCE), _meaning_of_zero(cases)))
        if proofs:
            keys.append((key(**_PROOF), "proof ends"))
        sheet.legend(keys)
        sheet.label("Seconds" if timed else "Evaluations", "Gap (%)")
        yield gallery.add(sheet.figure, slug, title, _CAPTION + remark, sheet.marks)


def _meaning_of_zero(cases: list[Finding]) -> str:
    meanings = {
        "optimum": any(finding.proven for finding in cases),
        "bound †": Mark.BOUND in marks_of(cases),
        "best found ‡": Mark.UNPROVEN in marks_of(cases),
    }
    return " or ".join(meaning for meaning, holds in meanings.items() if holds)


def _draw(panel: Axes, runs: list[tuple[Floats, Floats]], style: dict[str, Any]) -> None:
    clocks = [clock for clock, _ in runs if len(clock) and not np.isnan(clock).any()]
    if not clocks:
        return
    first = min(clock[0] for clock in clocks)
    last = max(clock[-1] for clock in clocks)
    moments = np.geomspace(first, last, _POINTS)
    gaps = 100 * np.array([gaps_at(moments, clock, gaps) for clock, gaps in runs])
    quartiles = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
    low, median, high = np.where(np.isfinite(quartiles), quartiles, np.nan)
    panel.fill_between(moments, low, high, step="post", color=style["color"], alpha=0.13, lw=0)
    panel.plot(moments, median, drawstyle="steps-post", marker="o", markevery=[-1], ms=2.5, **style)


def _draw_proof(panel: Axes, finding: Finding) -> bool:
    proofs = [run.seconds for run in finding.records if run.status == "optimal" and run.seconds]
    if proofs:
        panel.plot(min(proofs), 0, **_PROOF)
    return bool(proofs)


def _scale_gaps(panel: Axes) -> None:
    panel.set_yscale("symlog", linthresh=_LINEAR_BELOW, linscale=0.6)
    panel.set_ylim(-0.3 * _LINEAR_BELOW, 1.5 * max(panel.get_ylim()[1], 1))
    panel.yaxis.set_major_formatter(plain)
