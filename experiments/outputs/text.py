"""Results, verdicts and comparisons as text for a terminal."""

import math
from collections.abc import Iterable

from experiments.outputs.columns import columns
from experiments.outputs.tables import island_rows, listed, route_rows
from experiments.outputs.wording import MISSING, counted, dollars, percent, proof, quantity
from experiments.scores import Comparison, Score
from instances import Cost, Instance, Result, Verdict


def result_text(instance: Instance, result: Result, width: int | None = None) -> str:
    """What the paper's Tables 5 to 9 hold, the cost by part, and last the status."""
    return _blocks(*_plan_blocks(instance, result, width), _status(result))


def verdict_text(
    instance: Instance, verdict: Verdict, result: Result | None, width: int | None = None
) -> str:
    """A feasible plan's tables, from its `result`, or else the rules that it breaks."""
    if result is not None:
        return _blocks(*_plan_blocks(instance, result, width), ["The plan is feasible."])
    faults = [f"The plan is not feasible: {counted(len(verdict.violations), 'violation')}."]
    faults += [f"  - {violation}" for violation in verdict.violations]
    return _blocks(_cost(verdict.cost) if verdict.cost else [], faults)


def comparison_text(comparison: Comparison) -> str:
    exact, scores = comparison.exact, comparison.scores
    if comparison.optimum is not None:
        head = f"proven optimum ${dollars(exact.total)}"
    elif exact.status == "infeasible":
        head = f"infeasible: {exact.reason}"
    else:
        bound = f"proven bound ${dollars(exact.bound)}" if exact.bound else "no bound"
        plan = f"plan ${dollars(exact.total)}" if exact.plan else "no plan"
        head = f"optimum not proven; {bound}, {plan}"
    heading = [f"{exact.instance}: {head} ({_effort(exact)})"]

    notes = [score.note for score in scores if score.note]
    notes += [
        f"{score.label} found no plan in {score.no_plan} of {counted(score.runs, 'run')}; "
        "its costs and gaps leave those out."
        for score in scores
        if score.no_plan
    ]
    if scores and comparison.gaps_to == "bound":
        notes.insert(0, "Gaps are to a lower bound, not the optimum: the true gaps may be smaller.")
    if scores and comparison.gaps_to is None:
        notes.insert(0, "There is no bound to measure gaps to. Give the exact method more time.")
    if comparison.interrupted:
        notes.append("Interrupted: only the runs that ended are counted.")
    headings = ["Method", ">Best $", ">Mean $", ">Std dev $", ">Best gap", ">Mean gap"]
    table = columns([*headings, ">Hits", ">Time"], map(_score_row, scores)) if scores else []
    return _blocks(heading, table, notes)


def _score_row(score: Score) -> list[str]:
    costs = (score.best, score.mean, score.std)
    return [
        score.label,
        *(MISSING if cost is None else _rounded(cost, score.best or 0) for cost in costs),
        percent(score.best_gap),
        percent(score.mean_gap),
        f"{'?' if score.hits is None else score.hits}/{score.runs}",
        f"{score.mean_seconds:.2f}s",
    ]


def _rounded(cost: float, scale: float) -> str:
    """Whole dollars where cents are noise, so that the table fits 80 columns."""
    return f"{cost:,.0f}" if scale >= 1e5 else dollars(cost)


def _plan_blocks(instance: Instance, result: Result, width: int | None) -> list[list[str]]:
    if result.plan is None or result.cost is None:
        return []
    routes = route_rows(instance, result)
    networks = {f"Main network, from {instance.mainland.name}": instance.mainland.name} | {
        f"Archipelago {name}, from its hub {result.plan.hubs[name]}": result.plan.hubs[name]
        for name in instance.archipelagos
    }
    leaving: dict[str, list[list[str]]] = {origin: [] for origin in networks.values()}
    for row in routes:
        figures = [quantity(row[key]) for key in ("ship", "period", "load")]
        cells = [str(row["route"]), row["mode"], *figures, f"{row['miles']:,.1f}"]
        leaving[row["origin"]].append([*cells, listed(row["stops"])])
    headings = [">Route", "Mode", ">Ship t", ">Period d", ">Load t", ">Miles", "Stops"]
    blocks = [
        [title, *(columns(headings, leaving[origin], width) if leaving[origin] else ["No routes."])]
        for title, origin in networks.items()
    ]
    return [*blocks, _islands(instance, result, len(routes)), _cost(result.cost)]


def _islands(instance: Instance, result: Result, ships: int) -> list[str]:
    islands = island_rows(instance, result)
    stock = ("delivery", "emergency_stock", "storage_capacity")
    rows = [
        [
            row["archipelago"],
            row["name"] + (" (hub)" if row["role"] == "hub" else ""),
            *(quantity(row[key]) for key in stock),
            listed(row["wharves"]),
        ]
        for row in islands
    ]
    headings = ["Archipelago", "Island", ">Delivery t", ">Emergency t", ">Storage t", "Wharves t"]
    wharves = sum(len(row["wharves"]) for row in islands)
    storage = math.fsum(row["storage_capacity"] for row in islands)
    return [
        *columns(headings, rows),
        f"In all: {counted(ships, 'ship')}, {wharves:,} {'wharf' if wharves == 1 else 'wharves'}, "
        f"{quantity(storage)} t of storage.",
    ]


def _cost(cost: Cost) -> list[str]:
    rows = [
        [part, dollars(amount), f"{amount / cost.total:.1%}" if cost.total else MISSING]
        for part, amount in (cost.parts | {"total": cost.total}).items()
    ]
    return columns(["Cost", ">Dollars", ">Share"], rows)


def _status(result: Result) -> list[str]:
    status = {"optimal": "optimal (proven)", "unknown": "unknown (no plan and no proof)"}.get(
        result.status, result.status
    )
    if result.status == "feasible" and result.gap is None:
        status += f" ({proof(result)})"
    facts = {
        "Instance": result.instance,
        "Run": _effort(result),
        "Status": status + (", interrupted" if result.interrupted else ""),
        "Reason": not result.interrupted and result.reason,
        "Total": result.plan and f"${dollars(result.total)}",
        "Bound": result.bound is not None and f"${dollars(result.bound)}",
        "Gap": result.gap is not None and percent(_visible_gap(result)),
    }
    return [f"{name:<10}{fact}" for name, fact in facts.items() if fact]


def _visible_gap(result: Result) -> float | None:
    """What is left of a proven optimum's gap is rounding."""
    return 0.0 if result.status == "optimal" else result.gap


def _effort(result: Result) -> str:
    facts = [
        result.method,
        result.seed is not None and f"seed {result.seed}",
        result.started_from and f"started from {result.started_from}",
        result.evaluations is not None and counted(result.evaluations, "evaluation"),
        result.seconds is not None and f"{result.seconds:.2f} s",
    ]
    return ", ".join(fact for fact in facts if isinstance(fact, str))


def _blocks(*blocks: Iterable[str]) -> str:
    return "\n\n".join(filter(None, map("\n".join, blocks)))
