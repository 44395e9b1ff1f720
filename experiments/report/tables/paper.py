"""Tables shaped like 10, 11 and 12 of Wu et al. (2022), with true gaps added."""

from collections.abc import Iterator
from typing import Any

from experiments.outputs.wording import counted
from experiments.report.findings import Contest, Finding, Findings
from experiments.report.tables.overview import BOLD, mean_gap_cells
from experiments.report.tables.table import (
    Cell,
    Column,
    CostUnit,
    Table,
    change,
    cost_unit,
    fixed,
    percent,
    seconds,
    signed,
    small,
    under,
    whole,
)
from experiments.scores import same_total
from experiments.studies.design import Variant

_AS_IN_PAPER = "The layout is that of Table {} in Wu et al. (2022), with gaps added."


def by_size(findings: Findings) -> Table:
    """Table 10: each heuristic on each instance, at the first point of any sweep."""
    cases = sorted(findings.baselines.values(), key=lambda finding: finding.case.islands)
    return _stability(
        findings,
        ("by-size", "Results by number of islands", _AS_IN_PAPER.format(10)),
        [Column("Instance"), Column("Islands", whole)],
        [(finding, [finding.case.name, finding.case.islands]) for finding in cases],
    )


def by_level(findings: Findings) -> Table:
    """Table 11: each heuristic at each level of the sweep."""
    swept = findings.design.swept
    cases = [finding for finding in findings.cases if finding.case.levels]
    return _stability(
        findings,
        ("by-level", "Results by level of the sweep", _AS_IN_PAPER.format(11)),
        [Column("Instance"), *map(Column, swept)],
        [(each, [each.case.base, *map(each.case.level, swept)]) for each in cases],
    )


def _stability(
    findings: Findings,
    naming: tuple[str, str, str],
    leading: list[Column],
    cases: list[tuple[Finding, list[Any]]],
) -> Table:
    unit = cost_unit(findings)
    reference = "Reference" if any(finding.marks for finding, _ in cases) else "Optimum"
    columns = [
        Column("Method"),
        *leading,
        *map(unit.column, (reference, "Best", "Mean", "Std dev")),
        *under("Gap (%)", small, "Best", "Mean"),
        *under("Runs", whole, "With plan", "At best", "At optimum"),
        Column("Mean time (s)", seconds),
    ]
    contests = {finding: Contest(findings, [finding]) for finding, _ in cases}
    rows = [
        [variant.label, *labels, *_stability_cells(contests[finding], variant, unit)]
        for variant in findings.design.heuristics
        for finding, labels in cases
    ]
    slug, title, caption = naming
    caption += (
        f" Each row covers {counted(findings.design.runs, 'run')}; those at best reached the "
        "method's own best cost."
    )
    names = 1 + sum(column.style is None for column in leading)
    return Table(slug, title, caption, columns, rows, grouped=True, names=names)


def _stability_cells(contest: Contest, variant: Variant, unit: CostUnit) -> list[Any]:
    (finding,) = contest.cases
    score = finding.of(variant)
    best = score.best or 0.0
    return [
        Cell(unit(finding.reference), finding.marks),
        unit(score.best),
        unit(score.mean),
        unit(score.std),
        Cell(percent(score.best_gap), contest.gap_marks(variant)),
        Cell(percent(score.mean_gap), contest.marks(variant)),
        Cell(len(score.totals), finding.run_marks(variant)),
        sum(same_total(total, best) for total in score.totals),
        score.hits,
        finding.mean_seconds(variant),
    ]


def by_method(findings: Findings) -> Table:
    """Table 12: each heuristic beside the first one, of which there must be one."""
    unit = cost_unit(findings)
    rows = [row for case in findings.cases for row in _method_rows(Contest(findings, [case]), unit)]
    columns = [Column("Instance"), Column("Method"), Column("Plans", whole)]
    for group in ("Best", "Mean"):
        columns.append(Column("Cost", fixed, group))
        columns.append(Column("Diff (%)", signed, group))
        columns.append(Column("Gap (%)", small, group))
    columns += [Column("Seconds", seconds, "Mean time"), Column("Diff (%)", signed, "Mean time")]
    caption = (
        f"{_AS_IN_PAPER.format(12)} Costs are in {unit.name}. Diff is the difference from "
        f"{findings.design.heuristics[0].label}. {BOLD}"
    )
    title = "The methods side by side"
    return Table("by-method", title, caption, columns, rows, grouped=True, names=2)


def _method_rows(contest: Contest, unit: CostUnit) -> Iterator[list[Any]]:
    (finding,) = contest.cases
    first = contest.variants[0]
    for variant, mean_gap in zip(contest.variants, mean_gap_cells(contest), strict=True):
        score = finding.of(variant)
        time = finding.mean_seconds(variant)
        best_diff = mean_diff = time_diff = None
        if variant is not first:
            best_diff = change(finding.of(first).best, score.best)
            mean_diff = change(finding.of(first).mean, score.mean)
            time_diff = change(finding.mean_seconds(first), time)
        yield [
            finding.case.name,
            variant.label,
            Cell(len(score.totals), finding.run_marks(variant)),
            unit(score.best),
            best_diff,
            Cell(percent(score.best_gap), contest.gap_marks(variant)),
            unit(score.mean),
            mean_diff,
            mean_gap,
            time,
            time_diff,
        ]
