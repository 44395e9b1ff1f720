"""The best plan of each case: its cost by part, as a table and as bars, and its map."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from matplotlib.patches import Patch

from experiments.outputs.chart import can_draw
from experiments.outputs.maps import plan_figure
from experiments.outputs.wording import percent
from experiments.report.figures.gallery import Gallery, Picture
from experiments.report.figures.sheets import COLOURS, axis_unit
from experiments.report.findings import Finding, Findings
from experiments.report.tables.table import Column, Table, cost_unit, whole
from experiments.studies.records import read_result
from experiments.studies.store import Store
from instances import Cost, Result
from instances.plans.costs import COST_PARTS


def cost_table(findings: Findings, store: Store) -> Table:
    """A row for the best plan of each case, with its cost by part."""
    unit = cost_unit(findings)
    best = list(_best_results(findings.cases, store))
    parts = _parts(result.cost for _, result in best if result.cost)
    rows = [
        [
            finding.case.name,
            _finder(finding),
            _standing(finding),
            sum(each.ships for each in result.rotations) or len(result.plan.routes),
            *(unit(cost) for cost in (*_amounts(result.cost, parts), result.cost.total)),
        ]
        for finding, result in best
        if result.cost and result.plan
    ]
    columns = [Column("Instance"), Column("Found by"), Column("Standing"), Column("Ships", whole)]
    columns += [unit.column(part.capitalize()) for part in parts]
    columns.append(unit.column("Total")._replace(answer=True))
    return Table("costs", "Cost by part", _caption(findings.cases, store), columns, rows)


def cost_bars(drawn: list[Finding], store: Store, gallery: Gallery) -> Iterator[Picture]:
    """A stacked bar for the best plan of each case, if any has one."""
    costs = {each: result.cost for each, result in _best_results(drawn, store) if result.cost}
    if not costs:
        return
    names = _parts(costs.values())
    parts = np.array([_amounts(cost, names) for cost in costs.values()])
    unit, unit_name = axis_unit(parts.sum(1).max())
    sheet = gallery.sheet(1, 0.22 * len(costs))
    panel = sheet.panels[0]
    left = np.zeros(len(costs))
    for widths, colour in zip(parts.T / unit, COLOURS, strict=False):
        bars = panel.barh(range(len(costs)), widths, 0.68, left, color=colour, linewidth=0)
        left = left + widths
    labels = [
        f"{total:,.1f}{'' if each.solved else ' *'}"
        for each, total in zip(costs, left, strict=True)
    ]
    panel.bar_label(bars, labels, padding=3, size=7)
    sheet.name_rows([finding.case.name for finding in costs])
    panel.set_xlim(0, (1.3 if sheet.narrow else 1.12) * left.max() or 1)
    sheet.legend([(Patch(color=c), part) for part, c in zip(names, COLOURS, strict=False)])
    sheet.label(f"Cost over the horizon ({unit_name})")
    unproven = "" if all(each.solved for each in costs) else " A * marks one not proven optimal."
    caption = _caption(drawn, store) + unproven
    yield gallery.add(sheet.figure, "costs", "Cost by part", caption)


def maps(drawn: list[Finding], store: Store, gallery: Gallery) -> Iterator[Picture | str]:
    """A map for each case, or else a sentence on why it has none."""
    results = dict(_best_results(drawn, store))
    for number, finding in enumerate(drawn, start=1):
        name = finding.case.name
        instance = store.instance(finding.case)
        plan = results[finding].plan if finding in results else None
        if plan is None:
            yield f"{name} has no plan to map."
        elif not can_draw(instance):
            yield f"{name} has no map, since some of its ports have no position."
        else:
            figure = plan_figure(instance.replace(name=name[:200]), plan, remark=_standing(finding))
            words = re.findall(r"[a-z0-9]+", name.lower())
            slug = "-".join([f"map-{number:02}", *words])[:80]
            yield gallery.add(figure, slug, name, f"Found by {_finder(finding)}.")


def _parts(costs: Iterable[Cost]) -> list[str]:
    """The parts that any of the costs has."""
    return list(dict.fromkeys(chain(COST_PARTS, *(cost.parts for cost in costs))))


def _amounts(cost: Cost, parts: list[str]) -> list[float]:
    return [cost.parts.get(part, 0.0) for part in parts]


def _caption(cases: list[Finding], store: Store) -> str:
    # Building each instance only to read one setting would be slow in a large study.
    documents = (json.loads(store.instance_document(each.case)) for each in cases)
    discounted = any(each.get("settings", {}).get("discount_rate") for each in documents)
    remark = " Where an instance has a discount rate, its costs are present values."
    return "The best plan of each instance." + (remark if discounted else "")


def _best_results(cases: list[Finding], store: Store) -> Iterator[tuple[Finding, Result]]:
    return ((each, read_result(store, each.best.run)) for each in cases if each.best)


def _finder(finding: Finding) -> str:
    assert finding.best
    _, variant, seed = finding.best.run
    return variant.label if variant.exact else f"{variant.label}, seed {seed}"


def _standing(finding: Finding) -> str:
    gap = finding.records.gap(finding.total)
    if finding.solved:
        return "proven optimal"
    reference = "the optimum" if finding.proven else "the bound"
    return "not proven optimal" if gap is None else f"{percent(gap)} above {reference}"
