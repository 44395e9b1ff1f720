"""What ships cost: the count of each rotation's ships, and the cheapest service for a voyage.

A hold may be overloaded, a rotation may run overtime and a class may have ships in excess, each at
a price. So a walk can cross between plans that fill their ships or use up their fleet.
"""

import math
from typing import Any

from heuristics.lns.fleet.kernels.arrays import Network, Solution, Voyage
from heuristics.lns.kernels.arrays import NONE, Scratch
from heuristics.voyage import SLACK, best_period, longest_period, shortest_period
from instances.compiled import inlined, inner

_LEAST_DAYS = 1e-9  # a period is above zero even if a voyage takes no time
_MOST_SHIPS = 1e6  # of a rotation, so that counts fit their integers
_FLEET_SIZES = 4  # tried for a new rotation, from the least that can sail it


@inlined
def _class_cost(network: Network, ship: int, count: int) -> float:
    """The purchase and maintenance of so many ships of a class."""
    terms = network.ships[ship]
    bought = max(0.0, count - terms.owned)
    return float(terms.maintenance * count + terms.purchase * bought)


@inlined
def excess(network: Network, ship: int, count: int) -> float:
    """The ships beyond a class's `max_count`."""
    return float(max(0.0, count - network.ships[ship].max_count))


@inlined
def _added_cost(network: Network, scratch: Scratch, ship: int, before: int, after: int) -> float:
    """What a change in the number of a class's ships costs, with the charge for any in excess."""
    beyond = excess(network, ship, after) - excess(network, ship, before)
    cost = _class_cost(network, ship, after) - _class_cost(network, ship, before)
    return float(cost + scratch.charges[ship] * beyond)


@inlined
def _ships_for(
    network: Network, scratch: Scratch, ship: int, others: int, work_load: float
) -> tuple[int, float]:
    """The ships and the overtime of a rotation whose days are `work_load` periods."""
    ships = 1
    if network.share_ships and work_load > SLACK:
        allowed = min(network.ships[ship].max_count - others, _MOST_SHIPS)
        ships = int(max(1.0, min(math.ceil(work_load / SLACK), allowed)))
        last = _added_cost(network, scratch, ship, others + ships - 1, others + ships)
        if ships > 1 and last > scratch.tally[0].overtime_price * (work_load - ships + 1):
            ships -= 1
    return ships, work_load - ships if work_load > ships * SLACK else 0.0


@inlined
def joining_cost(
    network: Network, work: Solution, scratch: Scratch, rotation: Any, days: float
) -> float:
    """What so many more days add to the cost of a rotation's ships and overtime."""
    ship = rotation.ship
    work_load = (rotation.days + days) / rotation.period
    if work_load <= rotation.ships and rotation.overtime == 0 and rotation.ships > 0:
        return 0.0
    others = work.ships[ship] - rotation.ships
    ships, overtime = _ships_for(network, scratch, ship, others, work_load)
    cost = scratch.tally[0].overtime_price * (overtime - rotation.overtime)
    if ships != rotation.ships:
        cost += _added_cost(network, scratch, ship, work.ships[ship], others + ships)
    return float(cost)


@inlined
def board(network: Network, work: Solution, scratch: Scratch, number: int, sign: int) -> float:
    """Count a route in its rotation, or with a sign of -1 take it out.

    Returns:
        The change in the cost of the whole plan, with the route's own cost and all prices.
    """
    route = work.routes[number]
    rotation = work.rotations[route.rotation]
    tally = scratch.tally[0]
    ship = rotation.ship
    others = work.ships[ship] - rotation.ships
    overtime = rotation.overtime
    rotation.routes += sign
    rotation.days += sign * route.days
    if rotation.routes == 0:
        rotation.ships = 0
        rotation.days = rotation.overtime = 0.0
    else:
        work_load = rotation.days / rotation.period
        rotation.ships, rotation.overtime = _ships_for(network, scratch, ship, others, work_load)
    fleet = _added_cost(network, scratch, ship, work.ships[ship], others + rotation.ships)
    fleet += tally.overtime_price * (rotation.overtime - overtime)
    work.ships[ship] = others + rotation.ships

    own = route.cost + tally.overload_price * route.overload
    own += _wharf(network, work, route.start, ship)
    work.users[network.ports[route.start].area, ship] += sign
    own += _wharf(network, work, route.start, ship)
    return float(fleet + sign * own)


@inlined
def _wharf(network: Network, work: Solution, start: int, ship: int) -> float:
    """The wharf that an origin lacks for a class, if no route there has the class."""
    unused = work.users[network.ports[start].area, ship] == 0
    return float(network.wharves[start, ship]) if unused else 0.0


@inlined
def sail(
    network: Network, voyage: Voyage, fixed: float, ship: int, period: float
) -> tuple[float, float, float]:
    """A voyage's own cost, its overload and its days, with a class and a period."""
    terms = network.ships[ship]
    sailing = terms.sailing * voyage.miles + terms.waiting * voyage.in_port
    cost = fixed + sailing / period + voyage.holding * period
    if period > voyage.longest * SLACK:
        cost += network.forbidden
    fits = voyage.load * period <= terms.capacity * SLACK
    overload = 0.0 if fits else voyage.load - terms.capacity / period
    return cost, overload, voyage.in_port + voyage.miles * terms.pace


@inlined
def cheapest_service(
    network: Network,
    work: Solution,
    scratch: Scratch,
    voyage: Voyage,
    own: int,
    founding: bool,
    cutoff: float,
) -> tuple[float, int, float]:
    """The class and period with which a voyage adds least to the plan.

    Args:
        network: Has the classes and the settings.
        work: The plan without the voyage.
        scratch: Has the voyage's fixed costs by class, and the prices.
        voyage: The stops and the miles.
        own: The rotation that it has left, or NONE.
        founding: Whether it may begin a rotation.
        cutoff: The cost to beat.

    Returns:
        The cost, the class and the period; or the cutoff, NONE and zero.
    """
    tally = scratch.tally[0]
    best_ship = NONE
    best = 0.0
    first = 0 if network.share_ships else max(0, own)
    for number in range(first, work.counts[0].rotations if network.share_ships else own + 1):
        rotation = work.rotations[number]
        if rotation.start != voyage.start:
            continue
        ship = rotation.ship
        fixed = scratch.fixed[ship] + _wharf(network, work, voyage.start, ship)
        cost, overload, days = sail(network, voyage, fixed, ship, rotation.period)
        cost += tally.overload_price * overload
        if cost < cutoff:
            cost += joining_cost(network, work, scratch, rotation, days)
            if cost < cutoff:
                cutoff = cost
                best_ship = ship
                best = rotation.period

    step = network.period_step
    for ship in range(len(network.ships) if founding else 0):
        terms = network.ships[ship]
        others = work.ships[ship]
        fixed = scratch.fixed[ship] + _wharf(network, work, voyage.start, ship)
        sailing = terms.sailing * voyage.miles + terms.waiting * voyage.in_port
        one_more = _added_cost(network, scratch, ship, others, others + 1)
        least = fixed + one_more + voyage.holding * step
        if (least - cutoff) * max(step, voyage.longest) + sailing >= 0:
            continue  # too dear even with the least holding and the least sailing
        lasts = terms.capacity / voyage.load if voyage.load > 0 else math.inf
        longest = max(step, longest_period(min(lasts, voyage.longest), step))
        days = max(_LEAST_DAYS, voyage.in_port + voyage.miles * terms.pace)
        fewest = math.ceil(min(days / (longest * SLACK), _MOST_SHIPS)) if network.share_ships else 1
        for size in range(fewest, fewest + (_FLEET_SIZES if network.share_ships else 1)):
            shortest = min(shortest_period(days / size, step), longest)
            period = best_period(sailing, voyage.holding, shortest, longest, step)
            cost, overload, _ = sail(network, voyage, fixed, ship, period)
            ships, overtime = _ships_for(network, scratch, ship, others, days / period)
            cost += _added_cost(network, scratch, ship, others, others + ships)
            cost += tally.overload_price * overload + tally.overtime_price * overtime
            if cost < cutoff:
                cutoff = cost
                best_ship = ship
                best = period
            if period > shortest or period == step:
                break  # more ships would not change the period
    return cutoff, best_ship, best


@inlined
def rotation_for(network: Network, work: Solution, number: int, ship: int, period: float) -> int:
    """The rotation in which a route sails with a class and a period. It is begun if need be."""
    start = work.routes[number].start
    counts = work.counts[0]
    free = number
    if network.share_ships:
        free = counts.rotations
        for index in range(counts.rotations):
            rotation = work.rotations[index]
            if rotation.start == start and rotation.ship == ship and rotation.period == period:
                return index
            if index < free and rotation.start == NONE:
                free = index
        if free == len(work.rotations):  # one move has emptied many: take one of those
            free = 0
            while work.rotations[free].routes > 0:
                free += 1
    counts.rotations = max(counts.rotations, free + 1)
    rotation = work.rotations[free]
    rotation.start = start
    rotation.ship = ship
    rotation.period = period
    return free


@inner
def survey(network: Network, work: Solution, scratch: Scratch) -> tuple[float, float, float]:
    """Free the slots of empty rotations, and sum the plan's cost, overload and overtime."""
    cost = overload = overtime = 0.0
    for number in range(scratch.tally[0].slots):
        route = work.routes[number]
        if route.size > 0:
            cost += route.cost
            overload += route.overload
    used = 0
    for number in range(work.counts[0].rotations):
        rotation = work.rotations[number]
        overtime += rotation.overtime
        if rotation.routes == 0:
            rotation.start = NONE
        else:
            used = number + 1
    work.counts[0].rotations = used
    for ship in range(len(network.ships)):
        cost += _class_cost(network, ship, work.ships[ship])
        for area in range(1, len(work.hubs)):
            if work.users[area, ship] > 0:
                cost += network.wharves[work.hubs[area], ship]
    return cost, overload, overtime


@inner
def copy_fleet(source: Solution, target: Solution) -> None:
    """Copy all that is not a route's own."""
    for number in range(max(source.counts[0].rotations, target.counts[0].rotations)):
        target.rotations[number] = source.rotations[number]
    target.counts[0] = source.counts[0]
    for ship in range(len(source.ships)):
        target.ships[ship] = source.ships[ship]
    for area in range(len(source.hubs)):
        target.hubs[area] = source.hubs[area]
        for ship in range(len(source.ships)):
            target.users[area, ship] = source.users[area, ship]
