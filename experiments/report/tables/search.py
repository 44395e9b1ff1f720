"""The evidence for the exact method's bounds. Runs of earlier releases stored none."""

from collections.abc import Iterator, Sequence
from typing import Any

from experiments.report.findings import Finding, Findings
from experiments.report.tables.table import Column, Table, cost_unit, seconds, under, whole
from experiments.scores import same_total
from experiments.studies.records import Record
from experiments.studies.store import Store

_CHOSEN = "chosen"
_OPEN = "not ruled out"


def sizes(findings: Findings, store: Store) -> Table:
    """A row for each run of the exact method."""
    rows = []
    for names, record, result in _searches(findings, findings.cases, store):
        search = result["search"]
        fates = [_fate(hub, record, result) for hub in search["hubs"]]
        chosen = fates.count(_CHOSEN)
        hubs = len(fates), chosen, len(fates) - chosen - fates.count(_OPEN)
        counts = search["nodes"], search["cuts"], search["columns"]
        rows.append([*names, record.status, *counts, *hubs, record.seconds])
    naming = _naming(findings)
    columns = [
        *naming,
        Column("Status"),
        *(Column(title, whole) for title in ("Nodes", "Cuts", "Columns")),
        *under("Hub candidates", whole, "All", "Chosen", "Ruled out"),
        Column("Time (s)", seconds),
    ]
    caption = "Counts are summed over the main network and all hubs. A column is a route."
    title = "The size of each search"
    return Table("search", title, caption, columns, rows, names=len(naming))


def hub_bounds(findings: Findings, drawn: Sequence[Finding], store: Store) -> Table:
    """A row for each hub candidate of the drawn cases."""
    unit = cost_unit(findings)
    rows = [
        [
            *names,
            hub["island"],
            _fate(hub, record, result),
            hub["archipelago"],
            unit(hub["bound"]),
            unit(record.total),
            unit(hub["branch_bound"]),
        ]
        for names, record, result in _searches(findings, drawn, store)
        for hub in result["search"]["hubs"]
    ]
    naming = [*_naming(findings), Column("Candidate")]
    columns = [*naming, Column("Outcome"), Column("Archipelago")]
    columns += map(unit.column, ("Bound", "Best plan", "Branch bound"))
    caption = (
        "No plan with the candidate as hub costs less than its bound, so it is ruled out once that "
        "reaches the best plan. The search then leaves it, and it may be much dearer than its "
        "bound. The branch bound is for its branch routes alone."
    )
    title = "The bound of each hub"
    return Table("hub-bounds", title, caption, columns, rows, grouped=True, names=len(naming))


def _naming(findings: Findings) -> list[Column]:
    several = sum(variant.exact for variant in findings.design.variants) > 1
    return [Column("Instance"), Column("Method")] if several else [Column("Instance")]


def _searches(
    findings: Findings, cases: Sequence[Finding], store: Store
) -> Iterator[tuple[list[str], Record, dict[str, Any]]]:
    """The cells under `_naming`, the record and the stored result of each run with a search."""
    width = len(_naming(findings))
    for finding in cases:
        for record in finding.records:
            if record.run.variant.exact:
                result = (store.outcome(record.run) or {}).get("result", {})
                if result.get("search"):
                    yield [finding.case.name, record.run.variant.label][:width], record, result


def _fate(hub: dict[str, Any], record: Record, result: dict[str, Any]) -> str:
    if result["hubs"].get(hub["archipelago"]) == hub["island"]:
        return _CHOSEN
    if hub["bound"] is None:
        return "has no plan"
    reached = record.total is not None and same_total(record.total, hub["bound"])
    return "ruled out" if reached else _OPEN
