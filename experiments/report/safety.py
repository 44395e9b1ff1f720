"""What it costs to be safe: each case's best plan, replayed at the study's `actual_demand`."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from experiments.outputs.wording import quantity
from experiments.replay.conditions import CALM
from experiments.replay.outcomes import outcome
from experiments.report.figures.gallery import Gallery, Picture
from experiments.report.figures.sheets import COLOURS, INK, MUTED, axis_unit, key, marker, plain
from experiments.report.findings import Finding, Findings, Mark, Marks, mark_if
from experiments.report.tables.table import Cell, Column, Table, change, cost_unit, signed, small
from experiments.report.verdict import MOST_NAMED, listed
from experiments.studies.records import read_result
from experiments.studies.store import Store

_TON_DECIMALS = 3  # so that rounding noise makes no plan safer than another
_RING: dict[str, Any] = {"marker": "o", "markersize": 9, "mfc": "none", "mew": 0.7}
_METHOD = (
    f"Each plan is replayed through {len(CALM.years)} years of calm weather, with every island "
    "using a multiple of its forecast. A plan is unbeaten if no other plan of its instance in this "
    "study is as good in both cost and tons short, and better in one."
)


class Replayed(NamedTuple):
    """The best plan of one case."""

    finding: Finding
    total: float
    short: dict[float, float]  # tons a year, by the factor of actual demand


def replay(findings: Findings, store: Store) -> dict[str, list[Replayed]]:
    """The plans of each instance, the cheapest first. It is empty without `actual_demand`."""
    factors = findings.design.actual_demand
    plans: dict[str, list[Replayed]] = {}
    for finding in findings.cases if factors else ():
        if finding.best and (plan := read_result(store, finding.best.run).plan):
            instance = store.instance(finding.case)
            short = {}
            for factor in factors:
                tons = outcome(instance, plan, CALM.with_actual_demand(factor)).tons_short
                short[factor] = round(tons / len(CALM.years), _TON_DECIMALS)
            replayed = Replayed(finding, round(finding.total or 0, 2), short)
            plans.setdefault(finding.case.base, []).append(replayed)
    return {base: sorted(each, key=lambda plan: plan.total) for base, each in plans.items()}


def unbeaten(plans: Sequence[Replayed], factor: float) -> list[Replayed]:
    """Those that no other beats on both cost and tons short, the cheapest first."""
    front: list[Replayed] = []
    for plan in sorted(plans, key=lambda each: (each.total, each.short[factor])):
        last = front[-1] if front else plan
        same = (plan.total, plan.short[factor]) == (last.total, last.short[factor])
        if same or plan.short[factor] < last.short[factor]:
            front.append(plan)
    return front


def verdict(replays: dict[str, list[Replayed]]) -> list[str]:
    """For the first few instances, the price of safety at the highest demand, and then how."""
    answers = []
    details = []
    for base, plans in list(replays.items())[:MOST_NAMED]:
        factor = max(plans[0].short)
        cheapest = unbeaten(plans, factor)[0]
        safest = _safest(plans, factor)
        extra = f"${safest.total - cheapest.total:,.0f}"
        share = change(cheapest.total, safest.total)
        if safest.short[factor]:
            answers.append(f"is beyond every plan tried on {base}")
        else:
            answers.append(f"costs {extra if share is None else small(share) + '%'} more on {base}")
        detail = f"At that demand, the cheapest plan of {base}{_fate(cheapest, factor)}."
        if safest is not cheapest:
            detail += f" For {extra} more, the safest plan tried{_fate(safest, factor)}."
        details.append(detail)
    if not answers:
        return []
    aim = f"Never running short in calm weather, at {factor:g} times the forecast demand,"
    return [f"{aim} {listed(answers)}.", *details]


def prices(findings: Findings, replays: dict[str, list[Replayed]]) -> Table:
    """A row for each instance and factor, with the plan that is least short."""
    unit = cost_unit(findings)
    rows = []
    for base, plans in replays.items():
        for factor in findings.design.actual_demand:
            safest = _safest(plans, factor)
            rows.append(
                [
                    base,
                    f"× {factor:g}",
                    change(plans[0].total, safest.total),
                    Cell(unit(safest.total), _marks(safest)),
                    safest.short[factor],
                    safest.finding.case.point or None,
                ]
            )
    columns = [
        Column("Instance"),
        Column("Demand"),
        Column("Extra cost (%)", signed),
        unit.column("Total"),
        Column("Tons short a year", small),
        Column("Planned with"),
    ]
    caption = (
        "At each actual demand, the cheapest of the plans that are least short. Its extra cost is "
        "over the instance's cheapest plan. A level between those of the sweep may do for less."
    )
    return Table("safety", "The cost of safety", caption, columns, rows, grouped=True, names=2)


def shortages(findings: Findings, replays: dict[str, list[Replayed]]) -> Table:
    """A row for each plan, and a column for each factor."""
    factors = findings.design.actual_demand
    unit = cost_unit(findings)
    rows = []
    for base, plans in replays.items():
        fronts = {f: {plan.finding for plan in unbeaten(plans, f)} for f in factors}
        for plan in plans:
            stands = [factor for factor in factors if plan.finding in fronts[factor]]
            rows.append(
                [
                    base,
                    plan.finding.case.point or None,
                    Cell(unit(plan.total), _marks(plan)),
                    *(Cell(plan.short[factor], strong=factor in stands) for factor in factors),
                    ", ".join(f"{factor:g}" for factor in stands) or None,
                ]
            )
    columns = [
        Column("Instance"),
        Column("Planned with"),
        unit.column("Total"),
        *(Column(f"× {factor:g}", small, "Tons short a year at demand") for factor in factors),
        Column("Unbeaten at"),
    ]
    title = "Every plan under every demand"
    caption = f"{_METHOD} The unbeaten are bold."
    return Table("shortages", title, caption, columns, rows, grouped=True, names=2)


def charts(replays: dict[str, list[Replayed]], most: int, gallery: Gallery) -> Iterator[Picture]:
    """Cost against tons short for the first `most` instances, with a panel for each factor."""
    for number, (base, plans) in enumerate(list(replays.items())[:most], start=1):
        unit, unit_name = axis_unit(plans[-1].total)
        styles, keys = _styles(plans)
        sheet = gallery.sheet(len(plans[0].short), 2.0, share_y=True)
        for panel, factor in zip(sheet.panels, plans[0].short, strict=True):
            for plan, style in zip(plans, styles, strict=True):
                panel.plot(plan.short[factor], plan.total / unit, **style)
            _draw_front(panel, plans, factor, unit)
            sheet.entitle(panel, f"Demand × {factor:g}")
        sheet.legend([*keys, (key(color=INK, linewidth=0.6, **_RING), "unbeaten")])
        sheet.label("Tons short a year", f"Total cost ({unit_name})")
        marks = frozenset(mark for plan in plans for mark in _marks(plan))
        title = f"Cost against tons short on {base}"
        yield gallery.add(sheet.figure, f"safety-{number}", title, _METHOD, marks)


def _draw_front(panel: Axes, plans: list[Replayed], factor: float, unit: float) -> None:
    front = unbeaten(plans, factor)
    tons = [plan.short[factor] for plan in front]
    totals = [plan.total / unit for plan in front]
    panel.plot(tons, totals, color=INK, linewidth=0.6, drawstyle="steps-pre", zorder=1.8, **_RING)
    widest = max(max(plan.short[factor] for plan in plans), 1)
    panel.set_xlim(-0.05 * widest, 1.05 * widest)
    panel.margins(y=0.07)
    panel.locator_params("x", nbins=5)
    panel.xaxis.set_major_formatter(plain)


def _styles(plans: list[Replayed]) -> tuple[list[dict[str, Any]], list[Any]]:
    """A style for each plan, and their legend. Colours show one setting, and shapes a second."""
    styles: list[dict[str, Any]] = [{"color": MUTED, "ls": "none", **marker(0)} for _ in plans]
    keys = []
    cases = [plan.finding.case for plan in plans]
    for channel, name in enumerate(list(cases[0].levels)[:2]):
        levels = dict.fromkeys(case.level(name) for case in cases)
        for number, level in enumerate(levels):
            look = marker(number) if channel else {"color": COLOURS[number % len(COLOURS)]}
            for case, style in zip(cases, styles, strict=True):
                if case.level(name) == level:
                    style.update(look)
            sample = {"color": MUTED, "ls": "none", **marker(0)} | look
            keys.append((key(**sample), f"{name}={level}"))
    return styles, keys


def _marks(plan: Replayed) -> Marks:
    return mark_if(Mark.OPEN, not plan.finding.solved)


def _safest(plans: list[Replayed], factor: float) -> Replayed:
    """The cheapest of those that are least short."""
    return min(plans, key=lambda each: (each.short[factor], each.total))


def _fate(plan: Replayed, factor: float) -> str:
    remarks = [plan.finding.case.point, "" if plan.finding.solved else "not proven optimal"]
    remark = "; ".join(filter(None, remarks))
    tons = plan.short[factor]
    shortage = f"is {quantity(tons)} t short a year" if tons else "is never short"
    return f" ({remark}) {shortage}" if remark else f" {shortage}"
