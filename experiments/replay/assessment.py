"""`stress`, and what it returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from experiments.replay.conditions import Assumptions, Conditions
from experiments.replay.outcomes import IslandOutcome, Outcome, outcome, without_blame
from experiments.replay.sizing import OutOfReach, Sizing, size_stock
from experiments.replay.weather import read_conditions
from instances import InputError, Instance, Plan, check
from instances.errors import shown
from instances.files import InstanceSource, PlanSource, StrPath, as_instance, as_plan
from instances.problem.weather import Closure


@dataclass(frozen=True)
class StressTest:
    """How a plan fares. `stress_text` puts it in words, and `write_stress` in files.

    Attributes:
        instance: The instance as given.
        plan: The plan that was replayed.
        conditions: The dates (`first` and `last`), the `closures` and the `assumptions`.
        outcome: The replay, with the new stock if a target was met.
        calm: The same with no closure and with steady demand.
        demand_alone: The same with no closure, if there are closures and demand is random.
        target: The share of years that were to pass without a dry day.
        sizing: The stock that meets the target, if any does.
        before: The replay with the stock as given, if there is a `sizing`.
        reason: Why no stock meets the target, if none does.
        calm_before: The calm replay with the stock as given, if there is a `sizing`.
        as_forecast: The calm replay with the forecast demand, if the actual demand is another.
    """

    instance: Instance = field(repr=False)
    plan: Plan = field(repr=False)
    conditions: Conditions = field(repr=False)
    outcome: Outcome
    calm: Outcome
    demand_alone: Outcome | None = None
    target: float | None = None
    sizing: Sizing | None = None
    before: Outcome | None = None
    reason: str | None = None
    calm_before: Outcome | None = None
    as_forecast: Outcome | None = None

    @property
    def islands(self) -> tuple[IslandOutcome, ...]:
        return tuple(self.outcome.islands.values())


def stress(
    instance: InstanceSource,
    plan: PlanSource,
    *,
    storms: StrPath | None = None,
    closures: StrPath | Iterable[Closure] | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    wind: float = 34.0,
    radius: float = 120.0,
    before: int = 1,
    after: int = 1,
    actual_demand: float = 1.0,
    demand_cv: float = 0.0,
    runs: int = 100,
    seed: int = 0,
    target: float | None = None,
    encoding: str | None = None,
) -> StressTest:
    """Replay a plan through storms, closures and random demand, and size its emergency stock.

    Args:
        instance: An instance, a bundled name or the path of an instance file.
        plan: A feasible plan, a result, or the path of either.
        storms: A file of tracks: IBTrACS, or a table with a storm, a time, a position and a wind.
        closures: A table with the columns port, from and to, or a list of `Closure`.
        start: The first date to replay. By default, the start of the file's first year.
        end: The last date. By default, the end of its last year.
        wind: The knots from which a storm closes ports.
        radius: The miles from its eye within which it does.
        before: The dates before that on which they are closed too.
        after: The dates after it.
        actual_demand: The factor on what every island uses, in calm weather too. The plan, the
            stores and the hubs' reserves stay as they were sized for the forecast.
        demand_cv: The coefficient of variation of each island's daily demand.
        runs: The number of replays, if demand is random.
        seed: The seed of their draws.
        target: Size the stock so that each island has no dry day in this share of the years,
            and none at all in calm weather.
        encoding: The code page of a table that is not UTF-8.

    Returns:
        The replay beside the calm one, and the stock that meets any target.

    Raises:
        InputError: A file or a value is wrong, the plan is not feasible, or no storm comes near.
    """
    assumptions = Assumptions(
        wind=wind,
        radius=radius,
        before=before,
        after=after,
        actual_demand=actual_demand,
        demand_cv=demand_cv,
        runs=runs,
        seed=seed,
    )
    if target is not None and not (isinstance(target, int | float) and 0 < target <= 1):
        raise InputError(f"target: got {shown(target)}. Give a share up to 1, such as 0.95.")
    instance = as_instance(instance)
    plan = as_plan(plan, instance)
    if violations := check(instance, plan).violations:
        remedy = "Replay a plan that passes `islandnet check`."
        if instance.scenario.demand_scale > 1:
            remedy += " If it was made for less demand, give --actual-demand, not --demand-scale."
        raise InputError(
            f"the plan is not feasible for {instance.name}: {'; '.join(violations[:3])}. {remedy}"
        )
    conditions = read_conditions(instance, storms, closures, start, end, assumptions, encoding)
    given = _replayed(instance, plan, conditions)
    if target is None:
        return given
    try:
        sizing = size_stock(instance, plan, conditions, target)
    except OutOfReach as why:
        return replace(given, target=target, reason=str(why))
    sized = _replayed(sizing.instance, plan, conditions)
    return replace(
        sized,
        instance=instance,
        target=target,
        sizing=sizing,
        before=given.outcome,
        calm_before=given.calm,
    )


def _replayed(instance: Instance, plan: Plan, conditions: Conditions) -> StressTest:
    calm = outcome(instance, plan, conditions.calm())
    demand_alone = None
    if conditions.random and conditions.closures:
        demand_alone = outcome(instance, plan, conditions.without_closures())
    found = without_blame(outcome(instance, plan, conditions), demand_alone or calm)
    as_forecast = None
    if conditions.assumptions.actual_demand != 1:
        as_forecast = outcome(instance, plan, conditions.calm().with_actual_demand(1.0))
    return StressTest(
        instance, plan, conditions, found, calm, demand_alone, as_forecast=as_forecast
    )
