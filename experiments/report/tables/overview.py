"""The study at a glance: each heuristic's gaps and times, and what the exact method proved."""

import math
from typing import Any

from experiments.report.findings import Contest, Finding, Findings, Mark, mean
from experiments.report.inference import FEWEST_FOR_INTERVAL, interval
from experiments.report.tables.table import (
    Cell,
    Column,
    Table,
    change,
    cost_unit,
    ends,
    percent,
    seconds,
    signed,
    small,
    under,
    whole,
)
from experiments.report.traces import CLOCKS, HittingTimes
from experiments.scores import same_total
from experiments.studies.design import Variant

BOLD = (
    "Bold is the least among the methods that kept their time limit and have the most runs with a "
    "plan. Nothing is bold on unequal budgets."
)


def summary(findings: Findings) -> Table:
    """A row for each heuristic, over all instances."""
    contest = Contest(findings, findings.cases)
    caption = (
        "The mean gap weighs instances equally. Its confidence interval is a bootstrap over the "
        f"seeds within each instance, and needs {FEWEST_FOR_INTERVAL} plans on each."
    )
    if contest.narrowed:
        caption += (
            f" Gaps cover only {len(contest.common):,} of the {len(findings.cases):,} instances: "
            "those for which each method has a plan. Runs and times cover them all."
        )
    columns = [
        Column("Method"),
        *under("Gap (%)", small, "Mean", "Worst"),
        *under("95% CI of mean", small, "Low", "High"),
        *under("Runs", whole, "All", "With plan", "At optimum", "Overran"),
        Column("Mean time (s)", seconds),
    ]
    rows = [_summary_row(findings, contest, variant) for variant in contest.variants]
    table = Table("summary", "Each heuristic over the whole study", caption, columns, rows)
    return table.without_empty("Overran")


def _summary_row(findings: Findings, contest: Contest, variant: Variant) -> list[Any]:
    scores = findings.scores(variant)
    gaps = contest.gaps(variant)
    hits = [score.hits for score in scores if score.hits is not None]
    return [
        variant.label,
        Cell(percent(contest.mean_gap(variant)), contest.marks(variant)),
        Cell(percent(max(map(max, gaps), default=None)), contest.gap_marks(variant)),
        *ends(interval(gaps, [1 / len(gaps) for _ in gaps])),
        findings.design.runs * len(scores),
        Cell(sum(len(score.totals) for score in scores), contest.run_marks(variant)),
        Cell(sum(hits), contest.gap_marks(variant) - {Mark.COMMON}) if hits else None,
        sum(len(score.overruns) for score in scores),
        mean(record.seconds for score in scores for record in score.results),
    ]


def mean_gaps(findings: Findings) -> Table:
    """A row for each instance, if there are several, and a column for each heuristic."""
    heuristics = findings.design.heuristics
    cases = findings.cases if heuristics and len(findings.cases) > 1 else []
    rows = [[case.case.name, *mean_gap_cells(Contest(findings, [case]))] for case in cases]
    columns = [Column("Instance"), *(Column(variant.label, small) for variant in heuristics)]
    return Table("mean-gaps", "Mean gap (%)", BOLD, columns, rows)


def mean_gap_cells(contest: Contest) -> list[Cell]:
    """Each heuristic's mean gap, with its marks, and bold if it leads."""
    leaders = contest.leaders()
    return [
        Cell(percent(contest.mean_gap(variant)), contest.marks(variant), variant in leaders)
        for variant in contest.variants
    ]


def families(findings: Findings) -> dict[str, list[Finding]]:
    """The cases that are of the benchmark set, by family."""
    found: dict[str, list[Finding]] = {}
    for finding in findings.cases:
        if finding.case.known:
            found.setdefault(finding.case.known.family, []).append(finding)
    return found


def by_family(findings: Findings) -> Table:
    """A row for each family of the benchmark set, and a column for each heuristic."""
    heuristics = findings.design.heuristics
    rows = []
    for family, cases in families(findings).items() if heuristics else ():
        contest = Contest(findings, cases)
        unproven = sum(not case.proven for case in cases)
        left_out = len(cases) - len(contest.common)
        rows.append([family, len(cases), unproven, left_out, *mean_gap_cells(contest)])
    columns = [
        Column("Family"),
        *under("Instances", whole, "All", "Open", "Left out"),
        *(Column(variant.label, small) for variant in heuristics),
    ]
    caption = f"Instances weigh equally. {BOLD}"
    table = Table("by-family", "Mean gap (%) by family", caption, columns, rows)
    return table.without_empty("Left out")


def expected_running_time(findings: Findings, times: HittingTimes) -> Table:
    """The expected running time (ERT) to the study's target and to the optimum."""
    targets = {findings.design.target_gap: -1, 0.0: -2}  # their places among the hits
    rows = []
    for finding in findings.cases:
        contest = Contest(findings, [finding])
        for variant in contest.variants:
            counts, clock = (times.of(finding, variant, each) for each in CLOCKS)
            runs = Cell(finding.of(variant).runs, finding.run_marks(variant))
            row: list[object] = [finding.case.name, variant.label, runs]
            for place in targets.values():
                row.append(int(clock.successes[place]))
                for hits in (clock, counts):
                    spent = float(hits.expected[place])
                    reached = math.isfinite(spent)
                    row.append(Cell(spent, contest.gap_marks(variant)) if reached else None)
            rows.append(row)
    columns = [Column("Instance"), Column("Method"), Column("Runs", whole)]
    for target in targets:
        group = f"To a gap of {100 * target:g}%"
        columns.append(Column("Reached", whole, group))
        columns.append(Column("Seconds", seconds, group))
        columns.append(Column("Evaluations", whole, group))
    caption = (
        "All that the runs spent until they reached the gap or ended, over the number that reached "
        "it: the expected effort if a run that misses is started again. It has no value where no "
        "run reached the gap. An evaluation of the LNS is not the same work as a baseline's."
    )
    title = "Expected running time"
    return Table("expected-running-time", title, caption, columns, rows, grouped=True, names=2)


def optima(findings: Findings) -> Table:
    """A row for each run of the exact method."""
    design = findings.design
    unit = cost_unit(findings)
    rows = [
        {
            Column("Instance"): finding.case.name,
            Column("Method"): variant.label,
            Column("Islands", whole): finding.case.islands,
            Column("Status"): Cell(record.status, finding.run_marks(variant)),
            unit.column("Plan"): unit(record.total),
            unit.column("Bound"): unit(record.bound),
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
        for record in finding.records.of(variant)
    ]
    unused = {
        "Method": len(design.variants) - len(design.heuristics) < 2,
        "Change (%)": not design.swept,
    }
    columns = [column for row in rows[:1] for column in row if not unused.get(column.title)]
    caption = "An optimal plan meets a lower bound proven for the whole problem."
    if design.swept:
        caption += " The change is from the first point of the instance's sweep."
    cells = [[row[column] for column in columns] for row in rows]
    names = 1 if unused["Method"] else 2
    table = Table("optima", "What the exact method proved", caption, columns, cells, names=names)
    return table.without_empty("Started from")


def known(findings: Findings) -> Table:
    """The benchmark set's records, beside the best plans of this study."""
    unit = cost_unit(findings)
    rows = []
    for finding in findings.cases:
        if record := finding.case.known:
            beaten = finding.total is not None and not same_total(record.total, finding.total)
            status = "optimal" if same_total(record.total, record.bound) else "open"
            costs = unit(record.bound), unit(record.total), Cell(unit(finding.total), strong=beaten)
            rows.append([finding.case.name, finding.case.islands, status, *costs])
    columns = [Column("Instance"), Column("Islands", whole), Column("Status")]
    columns += map(unit.column, ("Bound", "Best known", "Best here"))
    caption = "These were proven beforehand. A plan that beats the best known is bold."
    return Table("known", "The records of the benchmark set", caption, columns, rows)


def _sweep_change(findings: Findings, finding: Finding, variant: Variant) -> float | None:
    first = findings.baselines[finding.case.base]
    return change(first.of(variant).best, finding.of(variant).best) if first != finding else None
