"""Column generation: solve the master, add the routes that would lower it, and repeat.

No bound is read from the LP, which only proposes duals. Take any duals, with those of cuts and
branches not negative. A solution costs at least their dual objective plus the reduced costs of its
routes. So with at most K routes, the *Lagrangian bound*

    dual objective + K x min(0, least reduced cost)

holds after any complete pass of pricing. An inexact LP can weaken it but not break it.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from milp.decomposition.master import Master, Solution
from milp.decomposition.pieces import Context
from milp.decomposition.rows import Rows
from milp.decomposition.stabilisation import Box
from milp.pricing.pool import Pool
from milp.pricing.pricer import ElementaryPricer, Found, Pricer
from milp.pricing.routes import Routes, joined
from milp.schedule import Array


@dataclass(frozen=True)
class ColumnGenerationParameters:
    """When to price, and how precisely.

    Attributes:
        precision: Of the bound, relative. It is finer than a proof needs.
        heuristic_precision: The same for heuristic pricing, which need not chase the last digits.
        routes_a_pass: The most routes that a pass adds, beyond one for each group.
        rough: The share of its gap by which a roughly solved LP may still fall.
        easy_work: A quick network needs no heuristic while no subproblem takes more work.
        probe_slack: A probe first gives up this share of what its duals sum to beyond the goal.
        probe_caution: After a pass, it lowers each dual by so many times its excess.
        probe_passes: Its exact passes, at most.
        probe_work: The work that one subproblem may take in those.
    """

    precision: float = 5e-11
    heuristic_precision: float = 1e-5
    routes_a_pass: int = 30
    rough: float = 0.2
    easy_work: int = 50_000
    probe_slack: float = 0.25
    probe_caution: float = 1.1
    probe_passes: int = 3
    probe_work: int = 50_000_000


PARAMETERS = ColumnGenerationParameters()


class Ending(Enum):
    SOLVED = auto()  # no route can lower the LP
    ROUGH = auto()  # heuristic pricing could not lower it by much
    GOAL = auto()  # the bound reached the goal
    OVERFLOW = auto()  # exact pricing needed too many labels
    STOPPED = auto()  # by the deadline, or by numerical trouble in HiGHS


class Relaxation(NamedTuple):
    """Amounts leave out the wharves at the origin.

    Attributes:
        bound: On the solutions that obey the master's rows.
        duals: The last that were priced.
        value: If the LP is SOLVED, the Lagrangian bound of those duals. A solution then costs that
            or more, plus the reduced cost of any one of its routes. Otherwise the LP's value.
    """

    ending: Ending
    bound: float
    duals: Array | None = None
    value: float = -math.inf


class ColumnGeneration:
    """It works towards a goal: a bound at which the node is of no interest for now."""

    def __init__(
        self, rows: Rows, pricer: Pricer | Pool, goal: float, most_work: int, context: Context
    ) -> None:
        self._rows = rows
        self._pricer = pricer
        self._goal = goal
        self._most_work = most_work
        self._context = context
        self._found: list[Routes] = []  # and not yet added to the master
        self._is_easy = context.subproblems.network.is_quick and not isinstance(
            pricer, ElementaryPricer
        )
        self._caution = 0.5  # doubles after each probe, so that probes never take most of the time
        self.bound = -math.inf
        self.added = 0  # routes

    def run(self, master: Master, box: Box | None, rough: bool) -> Relaxation:
        """Go on until the LP is solved, perhaps only roughly, or its bound reaches the goal."""
        self._add_found(master)
        solution: Solution | None = None
        while not self._context.deadline.stopped and (solution := _solved(master, solution)):
            duals = solution.duals
            binds = box is not None and master.is_confined()

            # First the cheapest search that may do, and a try at the goal from its excesses.
            found, is_exact = self._price_cheaply(duals, insist=not binds)
            excess = self._excesses(found).max()
            if self.bound < self._goal and self._spare(duals) > self._caution * excess:
                self._caution *= 2
                self.probe(duals)
            elif rough and not binds and excess < -PARAMETERS.rough * self._spare(duals):
                self._add_found(master)
                return Relaxation(Ending.ROUGH, self.bound, duals, solution.value)
            if self.bound >= self._goal:
                return Relaxation(Ending.GOAL, self.bound, duals)
            added = self._add_found(master)

            # Exact pricing, once that search has run dry at duals that no box holds back.
            is_dry = not added or (self._pricer.exhausted and not rough)
            if is_dry and not (is_exact or binds):
                found = self._price_exactly(duals, self._most_work)
                added += self._add_found(master)
                if found.least == -math.inf:
                    return Relaxation(Ending.OVERFLOW, self.bound, duals)
                if self.bound >= self._goal:
                    return Relaxation(Ending.GOAL, self.bound, duals)

            if not (added or binds or master.raise_cost_scale(self._goal)):
                value = self._lagrangian(duals, found.least)
                return Relaxation(Ending.SOLVED, self.bound, duals, value)
            if box:
                box = box.after(duals[: self._rows.groups], excess if added else 0.0, binds)
                master.confine(box)
        return Relaxation(Ending.STOPPED, self.bound)

    def probe(self, duals: Array) -> None:
        """If the duals sum to more than the goal, try to lower them until they are feasible.

        That proves the goal without solving the LP, and lower duals are also quicker to price.
        """
        if self._spare(duals) <= 0 or isinstance(self._pricer, Pool):
            return
        lowered = duals.copy()
        of_groups = lowered[: self._rows.groups]
        of_groups -= PARAMETERS.probe_slack * self._spare(duals)
        found, _ = self._price_cheaply(lowered, insist=False)
        for _ in range(PARAMETERS.probe_passes):
            of_groups -= PARAMETERS.probe_caution * self._excesses(found)
            if self.bound >= self._goal or self._spare(lowered) < 0:
                return
            found = self._price_exactly(lowered, min(self._most_work, PARAMETERS.probe_work))
            if found.least == -math.inf:
                return

    def _price_cheaply(self, duals: Array, insist: bool) -> tuple[Found, bool]:
        """Exactly while that is easy, and otherwise by a heuristic. Says if it was exact."""
        pricer = self._pricer
        if isinstance(pricer, Pool) or not self._context.pieces.guesses:
            found = self._price_exactly(duals, self._most_work)
            return found, found.least > -math.inf
        if self._is_easy:
            found = self._price_exactly(duals, PARAMETERS.easy_work)
            if found.least > -math.inf:
                return found, True
            self._is_easy = False
        return self._price_heuristically(pricer, duals, insist), False

    def _price_heuristically(self, pricer: Pricer, duals: Array, insist: bool) -> Found:
        threshold = self._threshold(duals, PARAMETERS.heuristic_precision)
        by_node = self._rows.duals(duals, self._context.branch_costs)
        most = PARAMETERS.routes_a_pass + self._rows.groups
        return self._noted(duals, pricer.heuristic(by_node, threshold, most, insist))

    def _price_exactly(self, duals: Array, most_work: int) -> Found:
        threshold = self._threshold(duals, PARAMETERS.precision)
        by_node = self._rows.duals(duals, self._context.branch_costs)
        most = PARAMETERS.routes_a_pass + self._rows.groups
        return self._noted(duals, self._pricer.exact(by_node, threshold, most, most_work))

    def _threshold(self, duals: Array, precision: float) -> float:
        """The reduced cost below which a route is worth having."""
        return -precision * abs(self._rows.dual_objective(duals)) / self._rows.groups

    def _noted(self, duals: Array, found: Found) -> Found:
        if found.least > -math.inf:
            self.bound = max(self.bound, self._lagrangian(duals, found.least))
        self._found.append(found.routes)
        return found

    def _add_found(self, master: Master) -> int:
        added = master.add_routes(joined(self._found))
        self._found = []
        self.added += added
        return added

    def _lagrangian(self, duals: Array, least: float) -> float:
        return self._rows.dual_objective(duals) + self._most_routes * least

    @cached_property
    def _most_routes(self) -> int:
        """In a solution that beats the best one known. No bound is claimed above that one's cost.

        Each route calls somewhere, and each needs a ship out of what the calls leave over.
        """
        context = self._context
        network = context.subproblems.network
        calls = network.least_total(network.terms.fixed.min(axis=1) + context.branch_costs)
        left = context.upper * (1 + 1e-9) - calls
        ship = float(context.subproblems.table["per_route"].min(initial=math.inf))
        return (
            max(1, math.floor(left / ship)) if 0 < left < ship * network.groups else network.groups
        )

    def _spare(self, duals: Array) -> float:
        """By how much every group's dual could fall before their sum is below the goal."""
        return (self._rows.dual_objective(duals) - self._goal) / self._rows.groups

    def _excesses(self, found: Found) -> Array:
        """By how much each group's dual must fall, if every route's calls share its excess."""
        groups = self._rows.group[found.routes.stops]
        excesses = np.zeros(self._rows.groups + 1)  # the origin is last
        np.maximum.at(excesses, groups, (-found.reduced / (groups >= 0).sum(axis=1))[:, None])
        return excesses[:-1]


def _solved(master: Master, before: Solution | None) -> Solution | None:
    """Solve the master. Routes are dropped only once it has fallen, so that it cannot cycle."""
    solution = master.solve()
    is_crowded = master.routes.size > 4 * master.most_routes
    if solution and is_crowded and (before is None or solution.value < before.value):
        master.drop_routes(2 * master.most_routes)
        return master.solve()
    return solution
