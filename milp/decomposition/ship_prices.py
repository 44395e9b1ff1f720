"""A bound from a price on each class of ship, which keeps the archipelagos apart.

Let every ship of class c cost a price p in place of its purchase, and lift the limit on its number.
A plan with n such ships then pays `p x n` for them, where it really pays its purchase for those
beyond the owned ones. So the optimum under prices, plus the least that this difference can be for
any allowed n, is a lower bound. That is a Lagrangian relaxation, and holds for any prices.

The problem under prices has no fleet rules, so the ordinary search solves it quickly. Each plan
that it finds gives a plane above the bound as a function of the prices. The next prices are the
best under those planes, within a box round the best so far.
"""

import math
from dataclasses import dataclass

import numpy as np

from instances import Plan, check
from milp.decomposition.search import Search
from milp.decomposition.tree import Options
from milp.highs import Row, Status, matrix_of, new_highs
from milp.levels import main_network
from milp.monitor import Incumbent, Tally
from milp.problem import Problem
from milp.schedule import Array


@dataclass(frozen=True)
class PriceParameters:
    """When prices are worth their solves, and how many those are.

    Attributes:
        least_hubs: With fewer candidates, splitting their ranges gives a better bound as soon.
        rounds: Solves, at most.
        precision: Each may leave this share of the whole problem's gap open.
        promise: They end once the planes allow less than this share of that gap to be closed.
    """

    least_hubs: int = 64
    rounds: int = 12
    precision: float = 0.05
    promise: float = 0.3


PARAMETERS = PriceParameters()


def bound_by_prices(problem: Problem, incumbent: Incumbent, options: Options) -> Tally:
    """Raise the incumbent's bound, and offer it each plan under prices that keeps the limits."""
    tally = Tally()
    if not _is_worthwhile(problem) or (plan := incumbent.outcome()[0]) is None:
        return tally

    prices = best = problem.terms.fleet.purchase
    planes = [_plane(problem, plan)]
    highest = -math.inf
    width = 0.0
    for _ in range(PARAMETERS.rounds):
        priced = _Priced(problem, incumbent, options, _least_difference(problem, prices))
        search = Search(problem.with_prices(prices), priced, options)
        search.begin(plan)
        search.run()
        tally.add(search.tally)
        plan = priced.outcome()[0] or plan
        planes.append(_plane(problem, plan))
        if (planes[-1][1] <= problem.most_ships).all():
            incumbent.offer_plan(plan)
        if options.deadline.stopped or incumbent.proven:
            break

        if priced.whole_bound > highest:
            highest = priced.whole_bound
            best = prices
        gap = incumbent.total - highest
        # The first box lets the ships that are too many pay for the whole gap.
        width = width or gap / max(1, (planes[-1][1] - problem.most_ships).clip(0).sum())
        prices, promised = _next_prices(problem, planes, best, width, incumbent.total)
        if promised - highest < PARAMETERS.promise * gap:
            break
    return tally


def _is_worthwhile(problem: Problem) -> bool:
    if not len(problem.tied) or len(problem.hub_calls()) < PARAMETERS.least_hubs:
        return False
    return main_network(problem.with_prices(problem.terms.fleet.purchase)).is_plain


class _Priced(Incumbent):
    """Of the problem under prices. It passes its bounds on, and needs no full proof."""

    def __init__(self, problem: Problem, whole: Incumbent, options: Options, offset: float) -> None:
        super().__init__(problem.instance, options.deadline)
        self._whole = whole
        self._offset = offset

    @property
    def whole_bound(self) -> float:
        return self.bound + self._offset - 1e-14 * abs(self._offset)  # the two may cancel

    @property
    def proven(self) -> bool:
        enough = PARAMETERS.precision * (self._whole.total - self._whole.bound)
        return super().proven or self._whole.proven or self.total - self.bound <= enough

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self._whole.raise_bound(self.whole_bound)


def _plane(problem: Problem, plan: Plan) -> tuple[float, Array]:
    """A plan's cost without purchases, and its ships by class."""
    verdict = check(problem.instance, plan)
    assert verdict.cost is not None
    ships = np.array([count.in_use for count in verdict.fleet])
    return verdict.cost.total - verdict.cost.purchase, ships


def _corners(problem: Problem) -> list[tuple[Array, Array]]:
    """The numbers of ships at which the difference may be least, and what is bought there.

    The difference is linear up to the owned ships and beyond them. A class with no limit has no
    corner beyond them, since its price never exceeds its purchase.
    """
    fleet = problem.terms.fleet
    most = np.where(fleet.max_count < np.inf, fleet.max_count, fleet.owned)
    return [(ships, fleet.purchase * (ships - fleet.owned)) for ships in (fleet.owned, most)]


def _least_difference(problem: Problem, prices: Array) -> float:
    """Between what a fleet really costs to buy and what it costs at these prices."""
    return math.fsum(np.min([bought - prices * ships for ships, bought in _corners(problem)], 0))


def _next_prices(
    problem: Problem, planes: list[tuple[float, Array]], centre: Array, width: float, unit: float
) -> tuple[Array, float]:
    """The prices in the box at which the planes allow the highest bound, and that bound.

    The LP's variables are the prices, each class's difference, and last the optimum under prices.
    """
    fleet = problem.terms.fleet
    size = len(centre)
    low = np.maximum(centre - width, 0)
    high = np.minimum(centre + width, np.where(fleet.max_count < np.inf, np.inf, fleet.purchase))
    rows = [
        Row(-math.inf, cost / unit, (*range(size), 2 * size), (*-ships, 1))
        for cost, ships in planes
    ]
    for ships, bought in _corners(problem):
        rows += [
            Row(-math.inf, bought[c] / unit, (c, size + c), (ships[c], 1)) for c in range(size)
        ]
    objective = Row(-math.inf, math.inf, tuple(range(size, 2 * size + 1)), (-1,) * (size + 1))
    limits = [*zip(low / unit, high / unit, strict=True), *[(-math.inf, math.inf)] * (size + 1)]
    matrix = matrix_of(objective, rows, limits, [False] * len(limits), 0)
    matrix.lp.col_cost_ = matrix.costs
    highs = new_highs()
    highs.passModel(matrix.lp)
    highs.run()
    if highs.getModelStatus() != Status.kOptimal:
        return centre, -math.inf
    prices = np.array(highs.getSolution().col_value[:size]) * unit
    return prices.clip(low, high), -highs.getObjectiveValue() * unit
