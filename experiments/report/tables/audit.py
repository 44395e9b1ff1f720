"""What ran, on what, and what went wrong."""

import json
from collections import Counter, defaultdict

from experiments.outputs.wording import counted
from experiments.report.findings import Findings
from experiments.report.tables.table import Column, Table, whole
from experiments.scores import overran
from experiments.studies.design import Design, Variant
from experiments.studies.records import FAILED, MISSING, Record


def methods(findings: Findings) -> Table:
    """A row for each variant, with its budget and every parameter."""
    design = findings.design
    rows = [
        [
            variant.label,
            variant.method.name,
            _budget(design, variant),
            ", ".join(
                f"{name} = {json.dumps(value, ensure_ascii=False)}"
                for name, value in variant.all_parameters.items()
                if value is not None
            )
            or None,
        ]
        for variant in design.variants
    ]
    return Table(
        "methods",
        "Methods, budgets and parameters",
        f"Each heuristic has seeds 0 to {design.runs - 1:,}. The exact method runs once, and on "
        "one thread beside other jobs unless the study sets its workers.",
        [Column(title) for title in ("Name", "Method", "Budget of a run", "Parameters")],
        rows,
    )


def _budget(design: Design, variant: Variant) -> str:
    budget = variant.budget
    limits = []
    if budget.max_evaluations:
        limits.append(counted(budget.max_evaluations, "evaluation"))
    if budget.time_limit:
        limits.append(f"{budget.time_limit:g} s")
    if variant.same_time_as:
        labels = [each.label for each in design.variants if each.name in variant.same_time_as]
        whose = labels[0] if len(labels) == 1 else f"the fastest of {', '.join(labels)}"
        limits.append(f"the mean time of {whose}")
    return " or ".join(limits) or "the method's default"


def software(findings: Findings) -> Table:
    """A row for each library, with the versions that the runs recorded."""
    versions = defaultdict(set)
    for finding in findings.cases:
        for library, version in finding.records.versions:
            versions[library].add(version)
    return Table(
        "software",
        "Software that made the runs",
        "Where several versions are listed, the runs were made under more than one.",
        [Column("Software"), Column("Version")],
        [[library, ", ".join(sorted(found))] for library, found in sorted(versions.items())],
    )


def machines(findings: Findings) -> Table:
    """A row for each kind of machine, with the methods that ran on it."""
    rows = []
    for machine, runs in findings.machines.items():
        ended = (run for run in findings.records if run.seconds is not None)
        variants = (each.run.variant for each in ended if each.machine == machine)
        methods = ", ".join(dict.fromkeys(each.grid or each.label for each in variants))
        rows.append([*(machine or ("not recorded", None)), runs, methods])
    return Table(
        "machines",
        "Machines that made the runs",
        "Cores are the logical ones that a run's process could use. A heuristic uses one.",
        [Column("Processor"), Column("Cores", whole), Column("Runs", whole), Column("Methods")],
        rows,
    )


def troubles(findings: Findings) -> Table:
    """A row for each way in which a variant's runs on an instance went wrong."""
    counts = Counter(
        (record.run.case.name, record.run.variant.label, *trouble)
        for record in findings.records
        if (trouble := _trouble(record))
    )
    return Table(
        "troubles",
        "Runs that did not go smoothly",
        "Each failed, found no plan, overran its time limit, lost a worker or is not made yet.",
        [*map(Column, ("Instance", "Method", "Outcome", "Reason")), Column("Runs", whole)],
        [[*key, count] for key, count in counts.items()],
        grouped=True,
        names=2,
    )


def _trouble(record: Record) -> tuple[str, str | None] | None:
    if record.total is not None:
        if not record.run.variant.exact and overran(record.seconds, record.time_limit):
            return "overran", record.note
        return ("made again", "a worker died while it held the run") if record.deaths else None
    outcomes = {FAILED: "failed", MISSING: "not made", "infeasible": "proven infeasible"}
    return outcomes.get(record.status, "no plan"), record.note
