"""Ever longer walks on the whole plan, some from a new beginning and some from the best."""

import math
import random
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from heuristics.lns.annealer import cool, schedule, scratch_for
from heuristics.lns.fleet.kernels.annealing import anneal, complete
from heuristics.lns.fleet.kernels.arrays import Network, Solution
from heuristics.lns.fleet.networks import copied, network_of, plan_of, relaxed, solution_of
from heuristics.lns.kernels.arrays import NONE
from heuristics.lns.pace import Pace
from heuristics.lns.parameters import Parameters
from heuristics.run import Run
from instances import Instance, Plan, Route
from instances.compiled import compiled

_FIRST_WALK = 500  # evaluations; it is short, since it also measures the pace
_GROWTH = 3  # of each walk over the one before
_LONGEST_WALK = 20  # evaluations over islands squared; beyond it, more walks do more good
_FEWEST_ISLANDS = 8  # counted for that length, so that setting up a walk costs little
_FRESH_RATE = 0.3  # of the longest walks, which begin with a new plan
_COOLEST_START = 0.2  # of a walk from the best plan, as a share of the full heat
_HIRING_RATE = 0.6  # of walks with shared ships
_HIRED_SHARES = (0.9, 0.6, 0.3, 0.0, 0.0)  # of a ship's price, in the stages of such a walk
_POLISH = 0.05  # of a walk, spent on its best plan with no rule broken
_FIRST_PRICE = 10  # of a mean load too many, in mean costs of a stop; likewise for a ship
_PRICE_REACH = 50  # the logarithm of the factor by which a price can move in one walk
_FASTEST_PRICE = 0.005  # and in one move: a price that swings fast scrambles the routes
_ROUNDING = 1e-12  # the same plan, summed in another order, is no improvement


class Priced(NamedTuple):
    """A solution that nothing changes any more. Its cost is `forbidden` or more if infeasible."""

    cost: float
    solution: Solution


class FleetSearch:
    """The best plan known, and the walks that improve it."""

    def __init__(self, instance: Instance, parameters: Parameters, seed: int, run: Run) -> None:
        self._instance = instance
        self._parameters = parameters
        self._run = run
        self._pace = Pace(run)
        self._random = random.Random(seed)
        self._network = network_of(instance)
        self._scratch = scratch_for(instance, parameters, self._random)
        self._best: Priced | None = None
        self._islands = len(instance.islands)
        self._candidates = [
            [instance.port_numbers[island.name] for island in islands if island.hub_candidate]
            for islands in instance.archipelagos.values()
        ]
        rule = instance.settings.hubs
        self._with_hubs = {"required": [True], "optional": [True, False], "none": [False]}[rule]

    def search(self, start: Plan | None) -> None:
        """Make a first plan, or take the one given, and spend the budget."""
        if start is None:
            firsts = [self._complete(self._central_hubs(wanted)) for wanted in self._with_hubs]
        else:
            hubs = (start.hubs.get(name) for name in self._instance.archipelagos)
            numbers = [NONE if hub is None else self._instance.port_numbers[hub] for hub in hubs]
            firsts = [self._complete(numbers, start.routes)]
        self._run.count(1)
        self._offer(min(firsts, key=lambda first: first.cost))

        self._pace.begin()
        longest = _LONGEST_WALK * max(self._islands, _FEWEST_ISLANDS) ** 2
        moves = _FIRST_WALK
        while self._best is not None and not self._run.over():
            left = self._pace.evaluations_left()
            length = left if left < 2 * moves else moves
            if moves == longest and self._random.random() < _FRESH_RATE:
                self._walk(self._complete(self._any_hubs()), length, heat=1.0)
            else:
                self._walk(self._best, length, heat=_COOLEST_START ** self._random.random())
            moves = min(moves * _GROWTH, longest)

    def _central_hubs(self, wanted: bool) -> list[int]:
        """For each archipelago, the candidate with the least ton-miles to its islands, or NONE."""
        network = self._network
        ports = network.ports[: len(network.miles)]
        hubs = []
        for area, candidates in enumerate(self._candidates, start=1):
            if wanted and candidates:
                islands = np.flatnonzero(ports["area"] == area)
                ton_miles = (
                    network.miles[np.array(candidates)[:, None], islands] @ ports["load"][islands]
                )
                hubs.append(candidates[ton_miles.argmin()])
            else:
                hubs.append(NONE)
        return hubs

    def _any_hubs(self) -> list[int]:
        """Random hubs, or where they are optional perhaps none at all."""
        wanted = self._random.choice(self._with_hubs)
        return [self._random.choice(each) if wanted and each else NONE for each in self._candidates]

    def _complete(self, hubs: list[int], routes: Sequence[Route] = ()) -> Priced:
        """A plan with these hubs and routes, in which every other island is inserted greedily."""
        work, services = solution_of(self._instance, hubs, routes)
        self._set_prices(self._network.forbidden, self._network.forbidden)
        return Priced(compiled(complete)(self._network, work, self._scratch, services), work)

    def _repriced(self, solution: Solution, network: Network) -> Priced:
        work = copied(solution)
        return Priced(compiled(complete)(network, work, self._scratch, np.zeros((0, 2))), work)

    def _walk(self, start: Priced, moves: int, heat: float) -> None:
        """Anneal from a plan, at first with some share of the full heat, and polish the best met.

        A whole ship hides what a shorter route saves until a ship can go. So some walks begin
        with ships that are mostly paid by the day, and come to their true prices in stages.
        """
        network = self._network
        scale = self._cost_scale(start.solution)
        hottest, cooling = schedule(self._parameters, start.solution, scale, max(1, moves))
        coldest = hottest * cooling**moves
        load = network.ports["load"][: len(network.miles)].sum() / self._islands or 1.0
        ship = (network.ships["purchase"] + network.ships["maintenance"]).max()
        self._set_prices(_FIRST_PRICE * scale / load, _FIRST_PRICE * max(scale, ship))
        price_step = 1 + min(_FASTEST_PRICE, _PRICE_REACH / max(1, moves))

        hiring = network.share_ships and self._random.random() < _HIRING_RATE
        shares = _HIRED_SHARES if hiring else (0.0,)
        temperatures = np.geomspace(max(coldest, heat * hottest), coldest, len(shares) + 1).tolist()
        best = start
        left = moves
        for stage, share in enumerate(shares):
            left = min(left, self._pace.evaluations_left())
            length = math.ceil(left * (1 - _POLISH) / (len(shares) - stage))
            left -= length
            hired = relaxed(network, share) if share else network
            best = self._repriced(best.solution, hired) if hiring else best
            best = self._anneal(hired, best, length, temperatures[stage : stage + 2], price_step)
            if share:
                self._offer(self._repriced(best.solution, network))
        self._set_prices(network.forbidden, network.forbidden)
        self._anneal(network, best, left, [coldest, coldest / 10], price_step=1.0)

    def _anneal(
        self, network: Network, start: Priced, moves: int, between: list[float], price_step: float
    ) -> Priced:
        """The best plan met while cooling between two temperatures."""
        moves = min(moves, self._pace.evaluations_left())
        cooling = (between[1] / between[0]) ** (1 / max(1, moves))
        self._scratch.tally["trial"] = 0
        work, kept, before, best = (copied(start.solution) for _ in range(4))
        walk = partial(
            compiled(anneal), network, work, kept, before, best, self._scratch, price_step
        )
        found = start
        for cost in cool(
            self._run, self._pace, walk, start.cost, moves, self._islands, between[0], cooling
        ):
            found = Priced(cost, copied(best))
            if network is self._network:
                self._offer(found)
        return found

    def _set_prices(self, overload: float, overtime: float) -> None:
        self._scratch.tally["overload_price"] = overload
        self._scratch.tally["overtime_price"] = overtime
        # A ship in excess is a ship's worth of overtime. Without wharves, routes trade classes
        # freely, and a walk loses more than it gains by leaving the limits.
        wharves = any(ship.wharf for ship in self._instance.ships)
        self._scratch.charges[:] = overtime if wharves else self._network.forbidden

    def _cost_scale(self, solution: Solution) -> float:
        """The unit of temperature: a stop's mean cost in sailing, holding and ships."""
        network = self._network
        routes = solution.routes[solution.routes["size"] > 0]
        rotations = solution.rotations[routes["rotation"]]
        miles = np.where(routes["shuttle"], routes["shuttle_miles"], routes["cycle_miles"])
        sailing = network.ships["sailing"][rotations["ship"]] * miles / rotations["period"]
        holding = routes["holding"] * rotations["period"]
        ships = (network.ships["purchase"] + network.ships["maintenance"]) * solution.ships
        cost = float(sailing.sum() + holding.sum() + ships.sum())
        return (cost or network.forbidden * 1e-6) / self._islands

    def _offer(self, found: Priced) -> None:
        if self._best is None or found.cost < self._best.cost * (1 - _ROUNDING):
            self._best = found
            report = self._run.offer if found.cost < self._network.forbidden else self._run.miss
            report(found.cost, partial(plan_of, self._instance, found.solution))
