"""Costs and gaps: the summary, the optima, and the shapes of the paper's Tables 10 to 12."""

from typing import Any

from experiments.outputs.wording import counted
from experiments.report.findings import Finding, Findings, Sample, mean
from experiments.report.inference import FEWEST_FOR_INTERVAL, interval
from experiments.report.tables.table import (
    Cell,
    Column,
    Table,
    ends,
    fixed,
    percent,
    seconds,
    signed,
    small,
    whole,
)
from experiments.studies.design import Variant, level_text

_GAP, _RUNS = "Gap (%)", "Runs"
_AS_IN_PAPER = "The layout is that of Table {} in Wu et al. (2022), with gaps added."


def summary(findings: Findings) -> Table:
    return Table(
        "summary",
        "Each heuristic over all instances",
        "The mean gap weighs instances equally. Its confidence interval is a bootstrap over the "
        f"seeds within each instance, and needs {FEWEST_FOR_INTERVAL} plans on each.",
        [
            Column("Method"),
            *(Column(title, small, _GAP) for title in ("Mean", "Worst")),
            *(Column(title, small, "95% CI of mean") for title in ("Low", "High")),
            *(Column(title, whole, _RUNS) for title in ("All", "With plan", "At optimum")),
            Column("Mean time (s)", seconds),
        ],
        [_summary_row(each, findings.samples(each)) for each in findings.design.heuristics],
    )


def _summary_row(variant: Variant, samples: list[Sample]) -> list[Any]:
    marks = frozenset(mark for sample in samples for mark in sample.gap_marks)
    gaps = [sample.gaps for sample in samples if sample.gaps]
    hits = [sample.runs_at_optimum for sample in samples if sample.runs_at_optimum is not None]
    return [
        variant.label,
        Cell(percent(mean(map(mean, gaps))), marks),
        Cell(percent(max(map(max, gaps), default=None)), marks),
        *ends(interval(gaps, [1 / len(gaps) for _ in gaps])),
        sum(len(sample.records) for sample in samples),
        Cell(
            sum(len(sample.totals) for sample in samples),
            frozenset(mark for sample in samples for mark in sample.run_marks),
        ),
        Cell(sum(hits), marks) if hits else None,
        mean(record.seconds for sample in samples for record in sample.records),
    ]


def optima(findings: Findings) -> Table:
    design, money = findings.design, _Money(findings)
    rows = [
        {
            Column("Instance"): finding.case.name,
            Column("Method"): variant.label,
            Column("Islands", whole): finding.case.islands,
            Column("Status"): Cell(record.status, finding.of(variant).run_marks),
            money.column("Plan"): money(record.total),
            money.column("Bound"): money(record.bound),
            Column("Gap (%)", small): Cell(
                percent(finding.records.gap(record.total)), finding.marks
            ),
            Column("Change (%)", signed): _sweep_change(findings, finding, variant),
            Column("Time (s)", seconds): record.seconds,
            Column("Started from"): record.started_from,
        }
        for finding in findings.cases
        for variant in design.variants
        if variant.exact
        for record in finding.of(variant).records
    ]
    unused = {
        "Method": len(design.variants) - len(design.heuristics) < 2,
        "Change (%)": not design.swept,
        "Started from": not any(row[Column("Started from")] for row in rows),
    }
    columns = [column for row in rows[:1] for column in row if not unused.get(column.title)]
    change = " The change is from the first point of the instance's sweep." * bool(design.swept)
    return Table(
        "optima",
        "What the exact method proved",
        f"An optimal plan meets a lower bound proven for the whole problem.{change}",
        columns,
        [[row[column] for column in columns] for row in rows],
    )


def _sweep_change(findings: Findings, finding: Finding, variant: Variant) -> float | None:
    first = findings.baselines[finding.case.base]
    return _change(first.of(variant).best, finding.of(variant).best) if first != finding else None


def by_size(findings: Findings) -> Table:
    cases = sorted(findings.baselines.values(), key=lambda finding: finding.case.islands)
    return _stability(
        findings,
        ("by-size", "Results by number of islands", _AS_IN_PAPER.format(10)),
        [Column("Instance"), Column("Islands", whole)],
        [(finding, [finding.case.name, finding.case.islands]) for finding in cases],
    )


def by_level(findings: Findings) -> Table:
    swept = findings.design.swept

    def levels(finding: Finding) -> list[str | None]:
        levels = finding.case.levels
        return [level_text(levels[name]) if name in levels else None for name in swept]

    return _stability(
        findings,
        ("by-level", "Results by level of the sweep", _AS_IN_PAPER.format(11)),
        [Column("Instance"), *map(Column, swept)],
        [(each, [each.case.base, *levels(each)]) for each in findings.cases if each.case.levels],
    )


def _stability(
    findings: Findings,
    naming: tuple[str, str, str],
    leading: list[Column],
    cases: list[tuple[Finding, list[Any]]],
) -> Table:
    money = _Money(findings)
    reference = "Reference" if any(finding.marks for finding, _ in cases) else "Optimum"
    columns = [
        Column("Method"),
        *leading,
        *map(money.column, (reference, "Best", "Mean", "Std dev")),
        *(Column(title, small, _GAP) for title in ("Best", "Mean")),
        *(Column(title, whole, _RUNS) for title in ("With plan", "At best", "At optimum")),
        Column("Mean time (s)", seconds),
    ]
    rows = [
        [
            *(variant.label, *labels, Cell(money(sample.reference), sample.gap_marks)),
            *map(money, (sample.best, sample.mean, sample.deviation)),
            *(Cell(percent(gap), sample.gap_marks) for gap in (sample.best_gap, sample.mean_gap)),
            Cell(len(sample.totals), sample.run_marks),
            *(sample.runs_at_best, sample.runs_at_optimum, sample.mean_seconds),
        ]
        for variant in findings.design.heuristics
        for finding, labels in cases
        for sample in [finding.of(variant)]
    ]
    slug, title, caption = naming
    caption = f"{caption} Each row covers {counted(findings.design.runs, 'run')}."
    return Table(slug, title, caption, columns, rows, grouped=True)


def by_method(findings: Findings) -> Table:
    heuristics, money = findings.design.heuristics, _Money(findings)
    rows = []
    for finding in findings.cases:
        samples = [finding.of(variant) for variant in heuristics]
        least = min((each.mean_gap for each in samples if each.mean_gap is not None), default=None)
        for sample in samples:
            best, average, time = (
                None if sample is samples[0] else _change(*pair)
                for pair in zip(_measures(samples[0]), _measures(sample), strict=True)
            )
            rows.append(
                [
                    *(finding.case.name, sample.variant.label),
                    Cell(len(sample.totals), sample.run_marks),
                    *(money(sample.best), best, Cell(percent(sample.best_gap), sample.gap_marks)),
                    *(money(sample.mean), average),
                    Cell(percent(sample.mean_gap), sample.gap_marks, sample.mean_gap == least),
                    *(sample.mean_seconds, time),
                ]
            )
    columns = [Column("Instance"), Column("Method"), Column("Plans", whole)]
    for group in ("Best", "Mean"):
        columns += [Column("Cost", fixed, group), Column("Diff (%)", signed, group)]
        columns.append(Column("Gap (%)", small, group))
    columns += [Column("Seconds", seconds, "Mean time"), Column("Diff (%)", signed, "Mean time")]
    caption = (
        f"{_AS_IN_PAPER.format(12)} Costs are in {money.name}. Diff is the difference from "
        f"{heuristics[0].label}. The least mean gap on each instance is bold."
    )
    return Table("by-method", "The methods side by side", caption, columns, rows, grouped=True)


def _measures(sample: Sample) -> tuple[float | None, ...]:
    return sample.best, sample.mean, sample.mean_seconds


def _change(before: float | None, after: float | None) -> float | None:
    return percent(after / before - 1) if before and after is not None else None


class _Money:
    def __init__(self, findings: Findings) -> None:
        self._unit, self.name = findings.money

    def __call__(self, dollars: float | None) -> float | None:
        return None if dollars is None else dollars / self._unit

    def column(self, title: str) -> Column:
        return Column(title, fixed, f"Cost ({self.name})")
