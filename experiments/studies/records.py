"""Stored runs read back, each beside what is proven on its instance, and runs.csv."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from experiments.scores import gap_over, overran, same_total
from experiments.studies.csv_text import write_csv
from experiments.studies.design import Case, Design, Variant, value_text
from experiments.studies.machine import Machine
from experiments.studies.store import Run, Store
from instances import Result
from instances.files.documents import result_from_dict
from instances.results.result import require_not_below

FAILED = "failed"
MISSING = "missing"

RUNS_CSV = "runs.csv"

_COLUMNS = (
    "instance",
    "method",
    "seed",
    "status",
    "total",
    "bound",
    "gap",
    "seconds",
    "evaluations",
    "gap_to",
    "started_from",
    "note",
    "base_instance",
    "islands",
)


@dataclass(frozen=True, slots=True)
class Record:
    """A run without its plan and trace. Its status is a result's, FAILED or MISSING."""

    run: Run
    status: str
    total: float | None = None
    bound: float | None = None
    seconds: float | None = None
    evaluations: int | None = None
    started_from: str | None = None
    note: str | None = None  # the error, an overrun, or why there is no plan or no proof
    deaths: int = 0
    time_limit: float | None = None  # the one it was given, which may be another method's time
    machine: Machine | None = None  # which earlier releases did not record


@dataclass(frozen=True)
class CaseRecords:
    """Every run of one case, by variant name, and the best that exact runs or a record prove."""

    case: Case
    by_variant: dict[str, list[Record]]
    bound: float | None  # the optimum, where that is proven
    proof: Literal["optimum", "bound", "infeasible"] | None
    best: Record | None
    versions: set[tuple[str, str]]

    def of(self, variant: Variant) -> list[Record]:
        """One variant's runs, by seed."""
        return self.by_variant[variant.name]

    def __iter__(self) -> Iterator[Record]:
        return (record for records in self.by_variant.values() for record in records)

    def gap(self, total: float | None) -> float | None:
        """A total's gap to what is proven, if anything is."""
        return gap_over(self.bound, total)


def read_case(store: Store, design: Design, case: Case) -> CaseRecords:
    """Every run of one case, made or not.

    Raises:
        VerificationError: A plan contradicts a proof.
    """
    by_variant: dict[str, list[Record]] = {}
    versions: set[tuple[str, str]] = set()
    for variant in design.variants:
        for seed in design.seeds(variant):
            run = Run(case, variant, seed)
            outcome = store.outcome(run)
            by_variant.setdefault(variant.name, []).append(_record(run, outcome))
            versions.update((outcome or {}).get("versions", {}).items())

    records = [record for group in by_variant.values() for record in group]
    exact = [record for record in records if record.run.variant.exact]
    bounds = [math.inf if record.status == "infeasible" else record.bound for record in exact]
    bounds.append(case.known.bound if case.known else None)
    bound = max((each for each in bounds if each is not None), default=None)
    for record in records:
        if record.total is not None and bound is not None:
            require_not_below(record.total, bound, str(record.run))

    best = cheapest(records)
    if bound is None or bound == math.inf:
        return CaseRecords(case, by_variant, None, "infeasible" if bound else None, best, versions)
    for each in (case.known, best):
        if each and each.total is not None and same_total(each.total, bound):
            # The last digits of a bound vary with the solver's path; those of the optimum do not.
            return CaseRecords(case, by_variant, each.total, "optimum", best, versions)
    return CaseRecords(case, by_variant, bound, "bound", best, versions)


def cheapest(records: list[Record]) -> Record | None:
    """The run with the cheapest plan; a proven one, and then the first, among equals."""
    planned = [record for record in records if record.total is not None]
    return min(planned, key=lambda each: (each.status != "optimal", each.total), default=None)


def read_result(store: Store, run: Run) -> Result:
    """The whole result of a run that has one."""
    return result_from_dict((store.outcome(run) or {})["result"])


def _record(run: Run, outcome: dict[str, Any] | None) -> Record:
    if outcome is None:
        return Record(run, MISSING)
    deaths = outcome.get("deaths", 0)
    if "error" in outcome:
        return Record(run, FAILED, note=outcome["error"], deaths=deaths)
    result = outcome["result"]
    facts = {key: result[key] for key in ("bound", "seconds", "evaluations", "started_from")}
    total = result["cost"] and result["cost"]["total"]
    limit = outcome.get("budget", {}).get("time_limit", run.variant.budget.time_limit)
    note = result["reason"]
    if not run.variant.exact and overran(result["seconds"], limit):
        note = "; ".join(filter(None, [f"it overran its time limit of {limit:.3g} s", note]))
    if "machine" in outcome:
        facts["machine"] = Machine(**outcome["machine"])
    return Record(run, result["status"], total, note=note, deaths=deaths, time_limit=limit, **facts)


def write_runs_csv(store: Store, design: Design, folder: Path) -> None:
    """Write runs.csv into the study's folder. Raises InputError if that fails."""
    write_csv(folder / RUNS_CSV, run_columns(design), run_rows(store, design))


def run_columns(design: Design) -> list[str]:
    """The headings of runs.csv."""
    return [*_COLUMNS, *design.swept, *(f"parameter.{name}" for name in _varied(design))]


def run_rows(store: Store, design: Design) -> Iterator[list[Any]]:
    """A row for each run that has ended, in the order of the study file."""
    swept = design.swept
    varied = _varied(design)
    parameters = {variant.name: _parameter_cells(variant, varied) for variant in design.variants}
    for case in design.cases:
        records = read_case(store, design, case)
        levels = list(map(case.level, swept))
        for record in records:
            if record.status == MISSING:
                continue
            variant = record.run.variant
            gap = records.gap(record.total)
            yield [
                case.name,
                variant.name,
                None if variant.exact else record.run.seed,
                record.status,
                record.total,
                records.bound,
                gap,
                record.seconds and round(record.seconds, 6),
                record.evaluations,
                None if gap is None else records.proof,
                record.started_from,
                record.note,
                case.base,
                case.islands,
                *levels,
                *parameters[variant.name],
            ]


def _varied(design: Design) -> dict[str, set[str]]:
    """Each parameter that a grid varies, with the methods of those grids."""
    methods: dict[str, set[str]] = {}
    for variant in design.variants:
        for name in variant.varied:
            methods.setdefault(name, set()).add(variant.method.name)
    return methods


def _parameter_cells(variant: Variant, varied: dict[str, set[str]]) -> list[Any]:
    """Numbers stay numbers. Another method's parameter of the same name is left out."""
    values = (
        variant.all_parameters.get(name) if variant.method.name in methods else None
        for name, methods in varied.items()
    )
    return [value_text(each) if isinstance(each, bool | list | dict) else each for each in values]
