"""A solver's answer, and the one gate that every answer passes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any, Literal

from instances.errors import VerificationError, shown
from instances.plans.checker import ClassCount, Rotation, check
from instances.plans.costs import Cost
from instances.plans.plan import Plan
from instances.problem.instance import Instance, fingerprint
from instances.problem.scenario import Scenario
from instances.results.budget import Progress
from instances.results.search import SearchLog
from instances.results.summary import Coverage, Facilities, coverage, facilities

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

_ROUTES_SHOWN = 40


@dataclass(frozen=True, kw_only=True)
class Result:
    """What ran, what it found and what it proved. Solvers make one with `verified`.

    Attributes:
        instance: The name of the instance.
        method: The name of the method.
        status: "optimal" and "infeasible" are proven. "unknown" has neither plan nor proof.
        plan: The best plan found, which has passed the checker.
        cost: Its cost by part. `total` is the sum, and `gap` is (total - bound) / bound.
        bound: A lower bound on the total, proven for the whole problem.
        islands: The wharves and stock of each island under the plan.
        reason: Why there is no plan, or no proof.
        seed: The seed of a heuristic.
        seconds: The time that the run took.
        evaluations: The number of plans that a heuristic evaluated.
        parameters: The method's parameters.
        started_from: Where a start plan came from.
        interrupted: Whether the user stopped the run.
        trace: The progress over time.
        coverage: What the total covers, and the cost a year and a ton.
        scenario: The settings, scales and forced hubs. The status and the bound hold under them.
        fingerprint: A digest of the instance under that scenario.
        claimed_by: The file that the status and the bound were taken from, without a new proof.
        rotations: The routes by the ships that sail them. Only a result of format 3 has any.
        fleet: The ships of each class to keep, buy and lay up. Likewise in format 3 only.
        search: From the exact method: its nodes, cuts and columns, and a bound for each hub.
    """

    instance: str
    method: str
    status: Status
    plan: Plan | None = None
    cost: Cost | None = None
    bound: float | None = None
    islands: tuple[Facilities, ...] = ()
    reason: str | None = None
    seed: int | None = None
    seconds: float | None = None
    evaluations: int | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    started_from: str | None = None
    interrupted: bool = False
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    coverage: Coverage | None = None
    scenario: Scenario | None = None
    fingerprint: str | None = None
    claimed_by: str | None = None
    rotations: tuple[Rotation, ...] = ()
    fleet: tuple[ClassCount, ...] = ()
    search: SearchLog | None = field(default=None, repr=False)

    @property
    def total(self) -> float | None:
        """The plan's cost in dollars, or None without a plan."""
        return None if self.cost is None else self.cost.total

    @property
    def gap(self) -> float | None:
        """(total - bound) / bound, or None where that has no value."""
        return gap(self.total, self.bound)

    def __repr__(self) -> str:
        facts = ", ".join(f"{name}={text}" for name, text in self._facts().items())
        return f"<Result {facts}>"

    def _repr_html_(self) -> str:
        """A notebook shows the outcome, the cost by part and the first routes."""
        facts = self._facts()
        tables = [html_table(facts, [facts.values()])]
        if self.plan and self.cost:
            parts = self.cost.parts
            routes = self.plan.routes
            rows = [
                [r.origin, ", ".join(r.stops), r.mode, _ship_text(r.ship), f"{r.period:.4g}"]
                for r in routes[:_ROUTES_SHOWN]
            ]
            if more := len(routes) - len(rows):
                rows.append(["…", f"and {more:,} more in plan.routes", "", "", ""])
            tables.append(html_table(parts, [[f"{part:,.2f}" for part in parts.values()]]))
            tables.append(html_table(["origin", "stops", "mode", "ship (t)", "period (d)"], rows))
        return "".join(tables)

    def _facts(self) -> dict[str, str]:
        facts = {
            "instance": shown(self.instance),
            "method": shown(self.method),
            "status": self.status,
            "total": self.total is not None and f"{self.total:,.2f}",
            "gap": self.status == "feasible" and self.gap is not None and f"{self.gap:.3%}",
            "routes": self.plan and str(len(self.plan.routes)),
            "seconds": self.seconds is not None and f"{self.seconds:.2f}",
            "reason": self.reason and shown(self.reason, 160),
        }
        return {name: text for name, text in facts.items() if isinstance(text, str)}


def _ship_text(ship: float | str) -> str:
    return ship if isinstance(ship, str) else f"{ship:,.10g}"


def proof_tolerance(total: float) -> float:
    """How far above a bound a total may lie and still be called optimal."""
    return max(0.01, 1e-9 * total)


def status_of(total: float | None, bound: float | None) -> Status:
    """What a total and a bound prove together. An infinite bound proves that there is no plan."""
    if total is None:
        return "infeasible" if bound == math.inf else "unknown"
    proven = bound is not None and total - bound <= proof_tolerance(total)
    return "optimal" if proven else "feasible"


def gap(total: float | None, bound: float | None) -> float | None:
    """(total - bound) / bound, or None where that has no value."""
    if total is None or bound is None:
        return None
    if bound <= 0:
        return 0.0 if total <= 0 else None
    return max(0.0, (total - bound) / bound)


def require_not_below(total: float, bound: float, who: str) -> None:
    """Hold a checked plan against a proof.

    Args:
        total: The plan's cost.
        bound: The proven lower bound. An infinite one claims that there is no plan.
        who: What the message names as the plan's finder.

    Raises:
        VerificationError: The plan beats the bound, so one of the two is wrong.
    """
    if total < bound - proof_tolerance(total):
        claim = "the proof that there is none" if math.isinf(bound) else f"the bound {bound:,.2f}"
        raise VerificationError(f"{who} found a feasible plan of {total:,.2f}, against {claim}")


def seconds_to_verify(instance: Instance) -> float:
    """A rough allowance for `verified`, which a run keeps back from its time limit."""
    return len(instance.islands) * (9e-5 + 9e-6 * len(instance.products))


def verified(
    instance: Instance, method: str, plan: Plan | None, bound: float | None = None, **facts: Any
) -> Result:
    """Check and price a solver's plan, and judge its status from the bound.

    Args:
        instance: What was solved.
        method: The solver's name.
        plan: Its best plan, if it found one.
        bound: A lower bound proven for the whole problem. Infinity says that there is no plan.
        **facts: Further fields of the `Result`.

    Returns:
        The result, with the checker's cost and never the solver's.

    Raises:
        VerificationError: The plan breaks a rule or beats the bound.
    """
    facts |= {"scenario": instance.scenario, "fingerprint": fingerprint(instance)}
    if plan is None:
        status = status_of(None, bound)
        bound = None if bound == math.inf else bound
        return Result(instance=instance.name, method=method, status=status, bound=bound, **facts)

    who = f"{method} on {instance.name}"
    verdict = check(instance, plan)
    if verdict.violations or verdict.cost is None:
        raise VerificationError(f"{who} returned a broken plan: {'; '.join(verdict.violations)}")
    total = verdict.cost.total
    if bound is not None:
        require_not_below(total, bound, who)
        bound = min(float(bound), total)
    if search := facts.get("search"):
        facts["search"] = _held_against(search, plan, total, who)
    if instance.has_fleet_rules or plan.names_ships:
        facts |= {"rotations": verdict.rotations, "fleet": verdict.fleet}
    return Result(
        instance=instance.name,
        method=method,
        status=status_of(total, bound),
        plan=plan,
        cost=verdict.cost,
        bound=bound,
        islands=facilities(instance, verdict),
        coverage=coverage(instance, verdict.cost, verdict.routes),
        **facts,
    )


def _held_against(search: SearchLog, plan: Plan, total: float, who: str) -> SearchLog:
    """The bounds of the plan's own hubs must allow the plan, and then end at its total."""
    hubs = []
    for hub in search.hubs:
        if plan.hubs.get(hub.archipelago) == hub.island:
            bound = math.inf if hub.bound is None else hub.bound
            require_not_below(total, bound, f"{who}, with the hub {shown(hub.island)},")
            hub = replace(hub, bound=min(bound, total))
        hubs.append(hub)
    return replace(search, hubs=tuple(hubs))


def html_table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """A table for a notebook, whose class keeps dollar signs from being read as formulas.

    Users' text stays text.
    """

    def line(tag: str, cells: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line("td", row) for row in rows)
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<thead>{line('th', headings)}</thead><tbody>{body}</tbody></table>"
    )
