"""The emergency days that meet a target.

More stock on one island can mean less on another, since both draw on one hub and one ship. So no
step here takes it for granted that more is safer: every number that is kept has been replayed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

import numpy as np

from experiments.replay.chains import Chain, chains
from experiments.replay.conditions import Conditions
from experiments.replay.outcomes import Outcome, outcome
from instances import Instance, Plan
from instances.plans.checker import start_total
from instances.plans.costs import flows_at, stock_cost

MOST_DAYS = 365

Days = tuple[int, ...]  # for each island of a chain


class OutOfReach(Exception):
    """No stock meets the target. The message says why."""


@dataclass(frozen=True)
class HoldOut:
    """Stock that is sized on the first half of the years, and replayed through the second.

    Attributes:
        sized_on: The years of the first half.
        tried_on: Those of the second.
        outcome: How the islands fare in them.
        missed: The islands that miss the target there.
    """

    sized_on: range
    tried_on: range
    outcome: Outcome
    missed: tuple[str, ...]


@dataclass(frozen=True)
class Sizing:
    """Emergency stock that meets a target, and what it costs under the plan.

    Attributes:
        instance: The instance with each island's `emergency_days` set.
        extra_cost: Its total less that of the instance as given. It may be negative.
        uniform_days: The fewest days that meet the target if every island holds the same.
            None if no number does.
        uniform_extra_cost: The extra cost of those.
        hold_out: None if the replay has only one year.
    """

    instance: Instance
    extra_cost: float
    uniform_days: int | None
    uniform_extra_cost: float | None
    hold_out: HoldOut | None


def size_stock(instance: Instance, plan: Plan, conditions: Conditions, target: float) -> Sizing:
    """Emergency days with which each island has no dry day in the share `target` of the years.

    Raises:
        OutOfReach: Not even `MOST_DAYS` everywhere do.
    """
    days, fewest = _sized(instance, plan, conditions, target)
    sized = with_days(instance, days)
    total = start_total(instance, plan)

    def meets(uniform: int) -> bool:
        every = chains(instance, plan, conditions)
        return all(_judge(chain, target)((uniform,) * len(chain.names)) for chain in every)

    uniform = next(filter(meets, range(fewest, MOST_DAYS + 1)), None)
    return Sizing(
        sized,
        start_total(sized, plan) - total,
        uniform,
        None if uniform is None else start_total(with_days(instance, uniform), plan) - total,
        _hold_out(instance, plan, conditions, target),
    )


def with_days(instance: Instance, days: int | dict[str, int]) -> Instance:
    """The instance with these emergency days everywhere, or with each island's by its name."""
    islands = [
        island.replace(emergency_days=days if isinstance(days, int) else days[island.name])
        for island in instance.islands
    ]
    return instance.replace(islands=islands)


def uniform_risks(instance: Instance, plan: Plan, conditions: Conditions) -> dict[int, float]:
    """The worst island's share of dry years, for uniform days from 0 until no year is dry."""
    risks = {0: 0.0}
    for chain in chains(instance, plan, conditions):
        for days in (*range(15), 17, 21, 25, 30, 40, 50, 60, 90, 120, 180, MOST_DAYS):
            dry = [run.dry_days > 0 for run in chain.replays([days] * len(chain.names))]
            risk = float(np.mean(dry, axis=(0, 2)).max())
            risks[days] = max(risks.get(days, 0), risk)
            if not risk:
                break
    return risks


def _sized(
    instance: Instance, plan: Plan, conditions: Conditions, target: float
) -> tuple[dict[str, int], int]:
    """Each island's days, and a number below which no uniform stock meets the target."""
    days: dict[str, int] = {}
    fewest = 0
    for chain in chains(instance, plan, conditions):
        meets = _judge(chain, target)
        size = len(chain.names)
        uniform = next((d for d in range(MOST_DAYS + 1) if meets((d,) * size)), None)
        if uniform is None:
            raise OutOfReach(_why_not(chain))
        dearest_first = sorted(range(size), key=lambda row: -_cost_of_a_day(chain, row))
        lowered = _lowered((uniform,) * size, dearest_first, meets)
        days |= dict(zip(chain.names, lowered, strict=True))
        fewest = max(fewest, uniform)
    return days, fewest


def _judge(chain: Chain, target: float) -> Callable[[Days], bool]:
    """Whether every island meets the target, and none runs dry in calm weather.

    The target counts the years of all runs together. The dry years that it allows are for storms:
    without the second test, the search would spend them on stock too thin for any weather.
    """
    years = chain.conditions.runs * len(chain.conditions.years)
    allowed = math.floor((1 - target) * years + 1e-9)
    calm = _in_calm(chain)

    @cache
    def meets(days: Days) -> bool:
        dry = np.zeros(len(days), int)
        for run in chain.replays(days):
            dry += np.count_nonzero(run.dry_days, axis=1)
            if dry.max() > allowed:
                return False
        return not calm.replay(chain.stores(days)).dry_days.any()

    return meets


def _in_calm(chain: Chain) -> Chain:
    return Chain(chain.instance, chain.routes, chain.conditions.calm())


def _lowered(days: Days, order: list[int], meets: Callable[[Days], bool]) -> Days:
    """Take days away from one island after another, until none can spare one."""
    while True:
        before = days
        for row in order:
            step = 1  # doubles while it succeeds
            while days[row]:
                fewer = (*days[:row], max(days[row] - step, 0), *days[row + 1 :])
                if meets(fewer):
                    days = fewer
                    step *= 2
                elif step > 1:
                    step = 1
                else:
                    break
        if days == before:
            return days


def _cost_of_a_day(chain: Chain, row: int) -> float:
    flows = flows_at(chain.instance, chain.islands[row], hub=chain.names[row] in chain.hubs)
    one_day = [flow._replace(emergency_days=1.0) for flow in flows]
    return stock_cost(chain.instance.settings, one_day, period=0).total


def _why_not(chain: Chain) -> str:
    days = (MOST_DAYS,) * len(chain.names)
    calm_dry_days = _in_calm(chain).replay(chain.stores(days)).dry_days.sum(axis=1)
    if calm_dry_days.any():
        cause = "its hub cannot fill its ships. Lower max_period."
        if chain.conditions.assumptions.actual_demand > 1:
            cause = "the ships cannot keep up with this demand. Solve with a higher peak_factor."
        return (
            f"{chain.names[calm_dry_days.argmax()]} runs dry in calm weather even with {MOST_DAYS} "
            f"days of stock everywhere: {cause}"
        )
    row = int(np.sum([run.dry_days > 0 for run in chain.replays(days)], axis=(0, 2)).argmax())
    reasons = []
    for priced in (chain.served_by[row], chain.routes[0]):
        closed = chain.fleet.closed[chain.routes.index(priced)]
        edges = np.flatnonzero(np.diff(closed, prepend=False, append=False))
        longest = int((edges[1::2] - edges[::2]).max(initial=0))
        route = f"the route from {priced.route.origin} to {', '.join(priced.route.stops)}"
        if longest >= MOST_DAYS:
            reasons.append((longest, f"{route} is closed for {longest:,} days on end"))
        else:
            reason = f"{route} is closed on {closed.sum():,} days, and its ship cannot catch up"
            reasons.append((closed.mean(), reason))
    return (
        f"{chain.names[row]} runs dry too often even with {MOST_DAYS} days of stock everywhere: "
        f"{max(reasons)[1]}."
    )


def _hold_out(
    instance: Instance, plan: Plan, conditions: Conditions, target: float
) -> HoldOut | None:
    if len(conditions.years) < 2:
        return None
    middle = conditions.years[len(conditions.years) // 2]
    early = replace(conditions, last=date(middle - 1, 12, 31))
    # Another seed, or the second half would meet the draws that the stock was sized on.
    redrawn = conditions.assumptions.replace(seed=conditions.assumptions.seed + 1)
    late = replace(conditions, first=date(middle, 1, 1), assumptions=redrawn)
    try:
        days, _ = _sized(instance, plan, early, target)
    except OutOfReach:
        return None
    found = outcome(with_days(instance, days), plan, late)
    missed = tuple(each.name for each in found.dry if each.dry_years > 1 - target + 1e-9)
    return HoldOut(early.years, late.years, found, missed)
