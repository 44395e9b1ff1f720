"""The steps that Python asks for: complete a plan, and anneal it."""

import math

from heuristics.lns.fleet.kernels.arrays import Network, Solution
from heuristics.lns.fleet.kernels.regroup import recreate, remove_strings, settle
from heuristics.lns.fleet.kernels.reshape import (
    change_hub,
    change_rotation,
    close_rotation,
    open_rotation,
)
from heuristics.lns.fleet.kernels.rotations import copy_fleet, excess, survey
from heuristics.lns.fleet.kernels.routes import enter, measure, refit
from heuristics.lns.kernels.arrays import NONE, Scratch
from heuristics.lns.kernels.random_numbers import below, uniform
from heuristics.lns.kernels.routes import copy_all, copy_touched
from heuristics.lns.kernels.ruin import remove
from instances.compiled import inlined, inner
from instances.problem.distances import Floats

_RESHAPING_RATE = 0.05  # of moves outside a trial
_HUB_RATE = 0.4  # of those
_OPENING_RATE = 0.2  # of the rest, which open a rotation
_CLOSING_RATE = 0.2  # or close one; the others change one
_TRIAL_RATE = 0.5  # of reshaping moves, which are judged only after more moves
_PLAIN_TRIAL_RATE = 0.1  # the same, with no hubs and a ship for each route
_TRIAL_MOVES = 4  # at most, for each stop of the routes that changed
_LONGEST_TRIAL = 100
_FLEXIBLE_RATE = 0.25  # of moves in which routes change their service while the stops are out
_SETTLING_RATE = 0.5  # of the other moves, after which routes do
_RETUNING_RATE = 0.3  # of both, after which whole rotations do
_FOUNDER_RATE = 0.1  # of moves whose first stop or two must begin routes
_NOISY_RATE = 0.1  # of moves that blink far more often
_NOISY_BLINK_RATE = 0.25
_CHARGE_RISE = 4  # steps up for one down, so that all classes are often within their limits at once
_PRICE_RANGE = 1e-12  # the lowest price, over that of what is forbidden


@inner
def anneal(
    network: Network,
    work: Solution,
    kept: Solution,
    before: Solution,
    best: Solution,
    scratch: Scratch,
    price_step: float,
    best_cost: float,
    iterations: int,
    temperature: float,
    cooling: float,
) -> tuple[float, float]:
    """Make some moves, and accept each or take it back.

    A new hub or rotation seldom pays until the routes near it are regrouped. So it may get a
    trial: it is accepted for now, some moves are made around it, and then all are judged as one.

    Args:
        network: What is to be served.
        work: The plan that a move changes. Between moves it equals `kept`.
        kept: The last accepted plan.
        before: The plan to which a failed trial returns.
        best: Overwritten with each plan that is better than the best so far.
        scratch: The state of the walk and of a move.
        price_step: The factor by which the prices of broken rules follow each move.
        best_cost: The cost to beat, as `verdict` gives it.
        iterations: The number of moves.
        temperature: That of the first move, in dollars.
        cooling: The factor on it after each move.

    Returns:
        The best cost and the temperature, with which the next call goes on.
    """
    tally = scratch.tally[0]
    plain = not network.share_ships and len(network.candidates) == 0
    trial_rate = _PLAIN_TRIAL_RATE if plain else _TRIAL_RATE
    current = survey(network, kept, scratch)
    for _ in range(iterations):
        reshaping = tally.trial == 0 and uniform(scratch) < _RESHAPING_RATE
        on_trial = reshaping and uniform(scratch) < trial_rate
        _make_move(network, work, scratch, reshaping, on_trial)
        candidate = survey(network, work, scratch)
        if verdict(network, work, candidate) < best_cost:
            best_cost = verdict(network, work, candidate)
            _copy(work, best)

        if on_trial:
            _copy(kept, before)
            _begin_trial(work, scratch)
        charge = _added_charge(network, scratch, kept, work)
        if on_trial or _accepts(scratch, current, candidate, charge, temperature):
            current = candidate
            copy_touched(work, kept, scratch)
            copy_fleet(work, kept)
        else:
            copy_touched(kept, work, scratch)
            copy_fleet(kept, work)

        if tally.trial == 1:
            earlier = survey(network, before, scratch)
            charge = _added_charge(network, scratch, before, kept)
            if not _accepts(scratch, earlier, current, charge, temperature):
                current = earlier
                _copy(before, kept)
                _copy(before, work)
        tally.trial = max(0, tally.trial - 1)
        if tally.trial == 0:
            tally.overload_price = _adapted(network, tally.overload_price, current[1], price_step)
            tally.overtime_price = _adapted(network, tally.overtime_price, current[2], price_step)
            _adapt_charges(network, kept, scratch, price_step)
        temperature *= cooling
    return best_cost, temperature


@inner
def _make_move(
    network: Network, work: Solution, scratch: Scratch, reshaping: bool, on_trial: bool
) -> None:
    """One ruin and recreate, around a random stop."""
    tally = scratch.tally[0]
    stop = network.mainlands + below(scratch, len(work.visits) - network.mainlands)
    if tally.trial > 0:
        stop = scratch.focus[below(scratch, tally.focus)]
    flexible = uniform(scratch) < _FLEXIBLE_RATE
    founding = True
    founders = 0
    kind = uniform(scratch)
    if not reshaping:
        remove_strings(network, work, scratch, stop)
        founders = 1 + below(scratch, 2) if kind < _FOUNDER_RATE else 0
    elif len(network.candidates) > 0 and uniform(scratch) < _HUB_RATE:
        change_hub(network, work, scratch)
        flexible = True
    elif kind >= _OPENING_RATE + _CLOSING_RATE:
        change_rotation(network, work, scratch, stop)
        flexible = False
    elif kind < _OPENING_RATE:
        open_rotation(network, work, scratch, stop)
        flexible = False
    else:
        close_rotation(network, work, scratch, stop)
        founding = False
    blink_rate = _NOISY_BLINK_RATE if uniform(scratch) < _NOISY_RATE else scratch.blink_rate
    recreate(network, work, scratch, blink_rate, flexible, founding, founders)
    if not on_trial and (flexible or uniform(scratch) < _SETTLING_RATE):
        settle(network, work, scratch, uniform(scratch) < _RETUNING_RATE)


@inlined
def _begin_trial(work: Solution, scratch: Scratch) -> None:
    """Centre the next moves on the stops of the routes that have just changed."""
    tally = scratch.tally[0]
    tally.focus = 0
    for index in range(scratch.tally[0].touched):
        stop = work.routes[scratch.touched[index]].first
        while stop != NONE:
            scratch.focus[tally.focus] = stop
            tally.focus += 1
            stop = work.visits[stop].next
    tally.trial = 2 + below(scratch, min(_LONGEST_TRIAL, _TRIAL_MOVES * tally.focus))


@inlined
def _accepts(
    scratch: Scratch,
    current: tuple[float, float, float],
    candidate: tuple[float, float, float],
    charge: float,
    temperature: float,
) -> bool:
    """Metropolis, on the costs with the prices of overload and overtime, and an added charge."""
    tally = scratch.tally[0]
    worsening = candidate[0] - current[0] + charge
    worsening += tally.overload_price * (candidate[1] - current[1])
    worsening += tally.overtime_price * (candidate[2] - current[2])
    return bool(worsening <= -temperature * math.log(1 - uniform(scratch)))


@inlined
def _added_charge(network: Network, scratch: Scratch, old: Solution, new: Solution) -> float:
    """How much more one plan pays than another for its ships in excess."""
    charge = 0.0
    for ship in range(len(network.ships)):
        added = excess(network, ship, new.ships[ship]) - excess(network, ship, old.ships[ship])
        charge += scratch.charges[ship] * added
    return charge


@inlined
def _adapt_charges(network: Network, kept: Solution, scratch: Scratch, price_step: float) -> None:
    """Each class has its own charge, which settles near what one more of its ships would save."""
    for ship in range(len(network.ships)):
        if scratch.charges[ship] < network.forbidden:  # or else the limit is firm
            beyond = excess(network, ship, kept.ships[ship])
            step = price_step**_CHARGE_RISE if beyond > 0 else price_step
            scratch.charges[ship] = _adapted(network, scratch.charges[ship], beyond, step)


@inlined
def _adapted(network: Network, price: float, amount: float, step: float) -> float:
    """A price rises while the walk pays it and falls while not."""
    if amount > 0:
        return min(price * step, network.forbidden)
    return max(price / step, network.forbidden * _PRICE_RANGE)


@inlined
def verdict(network: Network, work: Solution, sums: tuple[float, float, float]) -> float:
    """A plan's cost, or at least `forbidden` if it breaks a rule."""
    cost, overload, overtime = sums
    faults = overload + overtime
    for ship in range(len(network.ships)):
        faults += excess(network, ship, work.ships[ship])
    return cost + network.forbidden * (1 + faults) if faults > 0 else cost


@inner
def _copy(source: Solution, target: Solution) -> None:
    copy_all(source, target)
    copy_fleet(source, target)


@inner
def complete(network: Network, work: Solution, scratch: Scratch, services: Floats) -> float:
    """Price the routes that a plan has, serve its other islands, and return its `verdict`.

    `services` has the class and the period of each route, or no row if they are in rotations.
    """
    scratch.tally[0].slots = max(scratch.tally[0].slots, len(services))
    for number in range(scratch.tally[0].slots):
        if work.routes[number].size > 0:
            refit(network, work, scratch, number)
    for number in range(len(services)):
        measure(network, work, number)
        enter(network, work, scratch, number, int(services[number, 0]), services[number, 1])
    for stop in range(network.mainlands, len(work.visits)):
        if work.visits[stop].route == NONE:
            remove(work, scratch, stop)
    recreate(network, work, scratch, 0.0, True, True, 0)
    copy_touched(work, work, scratch)  # only to clear the marks
    return verdict(network, work, survey(network, work, scratch))
