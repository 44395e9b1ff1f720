"""Prices a plan and lists every rule it breaks. Every reported cost comes from here."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain

from instances.errors import InputError
from instances.plans.costs import (
    Cost,
    flows_at,
    landing_cost,
    needs_wharf,
    route_pays_for,
    ships_cost,
    stock_cost,
    summed,
)
from instances.plans.plan import Plan, Route
from instances.problem.instance import Instance
from instances.problem.settings import TOLERANCE, Settings, Ship
from instances.schema import Many


@dataclass(frozen=True)
class PricedRoute:
    """A route and what follows from it.

    Its cost is what is its own. That leaves out the wharf at its origin, and its ship too if
    ships are shared or some of the class are owned.
    """

    route: Route
    ship: Ship
    main: bool
    flows: tuple[float, ...]  # mean tons a day, for each stop
    miles: float  # sailed in one period
    days: float  # at sea and in port in one period
    load: float  # the most tons aboard, in the busiest season
    cost: Cost
    # These follow from the rest, and a pickle of an earlier release lacks them.
    days_in_port: float = field(default=0.0, compare=False)  # the part of `days` that calls take
    hubs: tuple[str, ...] = field(default=(), compare=False)  # the stops that are hubs
    lighters: tuple[str, ...] = field(default=(), compare=False)  # those that land goods by boat


@dataclass(frozen=True)
class Rotation:
    """Routes that the same ships sail in turn. Without `share_ships`, one route and one ship.

    Attributes:
        origin: The port that its routes start from.
        ship: Their class: its capacity, or its name where the capacity is not unique.
        period: Their days between deliveries.
        routes: Their places in the plan's routes, from 0.
        ships: The number of ships that it takes.
        days: The days at sea and in port of all its routes, each sailed once.
    """

    origin: str
    ship: float | str
    period: float
    routes: Many[int]
    ships: int
    days: float


@dataclass(frozen=True)
class ClassCount:
    """The ships of one class in the whole network.

    Attributes:
        ship: The class: its capacity, or its name where the capacity is not unique.
        in_use: The ships that sail, which are those kept and those bought.
        kept: The owned ships that sail.
        bought: The ships that must be bought.
        laid_up: The owned ships that are not needed.
    """

    ship: float | str
    in_use: int
    kept: int
    bought: int
    laid_up: int


@dataclass(frozen=True)
class Verdict:
    """What the checker found. The plan is `feasible` if there are no violations.

    Attributes:
        violations: One sentence for each broken rule.
        cost: None when a route cannot be priced: an unknown port or ship, or no period.
        routes: Each route that can be priced, with its miles, days, load and cost.
        rotations: Those routes by the ships that sail them, in the order of their first routes.
        fleet: The number of ships of every class, in the order of `Instance.ships`.
    """

    violations: tuple[str, ...]
    cost: Cost | None
    routes: tuple[PricedRoute, ...]
    rotations: tuple[Rotation, ...] = field(default=(), compare=False)
    fleet: tuple[ClassCount, ...] = field(default=(), compare=False)

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations


def check(instance: Instance, plan: Plan) -> Verdict:
    """Price a plan from anywhere and list every rule it breaks.

    Args:
        instance: The network.
        plan: Any plan. It may name ports and ships that the instance lacks.

    Returns:
        The violations, the cost and each priced route. A broken rule raises no error.
    """
    return _verdict(instance, tuple(plan.hubs.items()), plan.routes)


@lru_cache(maxsize=1)  # each table of an output asks again about the same plan
def _verdict(
    instance: Instance, hub_pairs: tuple[tuple[str, str], ...], routes: tuple[Route, ...]
) -> Verdict:
    hubs = dict(hub_pairs)
    violations = [*_hub_faults(instance, hubs), *_service_faults(instance, routes)]
    priced: dict[int, PricedRoute] = {}  # by their place in the plan
    for place, route in enumerate(routes):
        alone, faults = judge_route(instance, route, hubs)
        if alone:
            priced[place] = alone
        faults += _network_faults(instance, hubs, route)
        violations += [f"route {place + 1} from {route.origin!r}: {fault}" for fault in faults]

    rotations = tuple(_rotations(instance, priced))
    fleet = tuple(_fleet(instance, rotations))
    costs = [each.cost for each in priced.values()]
    costs += [cost for _, cost in hub_costs(instance, hubs, priced.values())]
    for ship, count in zip(instance.ships, fleet, strict=True):
        if not route_pays_for(instance.settings, ship):
            costs.append(ships_cost(instance.settings, ship, count.in_use))
        if ship.max_count is not None and count.in_use > ship.max_count:
            violations.append(
                f"the class {ship.label} has max_count {ship.max_count}, "
                f"but the plan uses {count.in_use} of its ships"
            )
    cost = summed(costs) if len(priced) == len(routes) else None
    return Verdict(tuple(violations), cost, tuple(priced.values()), rotations, fleet)


def judge_route(
    instance: Instance, route: Route, hubs: Mapping[str, str]
) -> tuple[PricedRoute | None, list[str]]:
    """Judge a route on its own, given the plan's hubs.

    Returns:
        The priced route, or None if it names an unknown port or ship or has no period, and the
        rules that it breaks whatever the other routes.
    """
    if faults := list(_unpriceable(instance, route)):
        return None, faults
    priced = _price(instance, route, hubs)
    return priced, [*_operating_faults(instance.settings, priced), *_local_faults(instance, priced)]


def _rotations(instance: Instance, priced: dict[int, PricedRoute]) -> Iterator[Rotation]:
    """Shared ships sail all routes of one origin, class and period."""
    settings = instance.settings
    together: dict[object, list[int]] = defaultdict(list)
    for place, each in priced.items():
        if settings.share_ships:
            period = _steps(settings, each.route.period)
            together[each.route.origin, each.ship, period].append(place)
        else:
            together[place].append(place)
    keys = list(map(instance.ship_key, range(len(instance.ships))))
    for places in together.values():
        route = priced[places[0]].route
        days = math.fsum(priced[place].days for place in places)
        needed = math.ceil(days / (route.period * (1 + TOLERANCE))) if settings.share_ships else 1
        ship = keys[instance.class_number(route.ship)]
        yield Rotation(route.origin, ship, route.period, tuple(places), max(needed, 1), days)


def _fleet(instance: Instance, rotations: tuple[Rotation, ...]) -> Iterator[ClassCount]:
    for number, ship in enumerate(instance.ships):
        key = instance.ship_key(number)
        in_use = sum(rotation.ships for rotation in rotations if rotation.ship == key)
        kept = min(in_use, ship.owned)
        yield ClassCount(key, in_use, kept, bought=in_use - kept, laid_up=ship.owned - kept)


def _steps(settings: Settings, period: float) -> float:
    """A period in units of period_step: a whole number if it is a multiple, within tolerance."""
    step = settings.period_step
    is_multiple = abs(math.remainder(period, step)) <= TOLERANCE * period
    return round(period / step) if is_multiple else period / step


def hub_costs(
    instance: Instance, hubs: Mapping[str, str], routes: Iterable[PricedRoute]
) -> Iterator[tuple[str, Cost]]:
    """What each island pays as a hub: its own cost, and a wharf for each class that leaves it."""
    for hub, ship in {(each.route.origin, each.ship) for each in routes if not each.main}:
        if needs_wharf(instance.island(hub), ship.capacity):
            yield hub, Cost(wharves=ship.wharf)
    for island in instance.islands:
        if island.hub_cost is not None:
            chosen = hubs.get(island.archipelago or "") == island.name
            yield island.name, Cost(hubs=island.hub_cost if chosen else 0.0)


def calls_as_hub(instance: Instance, hubs: Mapping[str, str], origin: str, stop: str) -> bool:
    """Whether a route brings a stop the flow of its whole archipelago.

    Where hubs are required, that is all that a main route's call in an archipelago can mean.
    """
    if instance.has_island(origin) or (archipelago := instance.island(stop).archipelago) is None:
        return False
    return instance.settings.hubs == "required" or hubs.get(archipelago) == stop


def _price(instance: Instance, route: Route, hubs: Mapping[str, str]) -> PricedRoute:
    settings = instance.settings
    ship = instance.ships[instance.class_number(route.ship)]
    period = route.period
    main = not instance.has_island(route.origin)
    stops = [instance.island(stop) for stop in route.stops]
    at_hubs = tuple(
        s for s in route.stops if main and calls_as_hub(instance, hubs, route.origin, s)
    )
    flows = [flows_at(instance, stop, hub=stop.name in at_hubs) for stop in stops]
    means = tuple(math.fsum(flow.mean for flow in at_stop) for at_stop in flows)
    peaks = [math.fsum(flow.peak for flow in at_stop) for at_stop in flows]
    if route.mode == "cycle":
        path = [route.origin, *route.stops, route.origin]
        daily_load = math.fsum(peaks)
    else:
        path = [route.origin, *(port for stop in route.stops for port in (stop, route.origin))]
        daily_load = max(peaks)
    ports = [instance.port_numbers[name] for name in path]
    miles = math.fsum(instance.miles(ports[:-1], ports[1:]).tolist())
    calls = [instance.ports[port].port_days for port in ports[1:]]
    in_port = math.fsum(settings.port_days if days is None else days for days in calls)
    at_sea = miles / (24 * (ship.speed_knots or settings.speed_knots))

    landing, lighters = landing_cost(settings, ship, stops, means)
    own_ship = ships_cost(settings, ship, 1) if route_pays_for(settings, ship) else Cost()
    stock = stock_cost(settings, chain(*flows), period)
    cost = Cost(
        sailing=ship.cost_per_mile * miles * settings.discounted_days / period,
        purchase=own_ship.purchase,
        maintenance=own_ship.maintenance,
        wharves=landing.wharves,
        storage=stock.storage,
        warehouses=stock.warehouses,
        lighters=landing.lighters,
    )
    return PricedRoute(
        route,
        ship,
        main,
        flows=means,
        miles=miles,
        days=in_port + at_sea,
        load=daily_load * period,
        cost=cost,
        days_in_port=in_port,
        hubs=at_hubs,
        lighters=lighters,
    )


def _unpriceable(instance: Instance, route: Route) -> Iterator[str]:
    if route.origin not in instance.port_numbers:
        yield "the origin is not a port of this instance"
    if not route.stops:
        yield "it has no stops"
    for stop in route.stops:
        if not instance.has_island(stop):
            yield f"the stop {stop!r} is not an island of this instance"
    classes = [instance.ships[number] for number in instance.classes_called(route.ship)]
    if not classes and isinstance(route.ship, str):
        yield f"no ship class is named {route.ship!r}"
    elif not classes:
        yield f"no ship class has capacity {route.ship:.12g}"
    elif classes[1:]:
        names = " or ".join(repr(ship.name) for ship in classes)
        yield f"{len(classes)} classes have capacity {route.ship:.12g}, so give the name: {names}"
    if route.period < 1e-100:  # any smaller and the sailing cost overflows
        yield f"the period {route.period:.12g} is not positive"


def _operating_faults(settings: Settings, priced: PricedRoute) -> Iterator[str]:
    route = priced.route
    period = priced.route.period
    capacity = priced.ship.capacity
    step = settings.period_step
    if route.mode not in settings.modes and len(route.stops) > 1:  # one stop is both modes
        yield f"the mode {route.mode!r} is not allowed"
    if _exceeds(priced.days, period) and not settings.share_ships:
        yield f"it takes {priced.days:.12g} days, more than its period of {period:.12g}"
    if _exceeds(priced.load, capacity):
        yield f"it loads {priced.load:.12g} t, more than the ship's capacity of {capacity:.12g} t"
    if _exceeds(period, settings.max_period):
        yield f"the period {period:.12g} is above max_period {settings.max_period:.12g}"
    if step and abs(math.remainder(period, step)) > TOLERANCE * period:
        yield f"the period {period:.12g} is not a multiple of period_step {step:.12g}"


def _local_faults(instance: Instance, priced: PricedRoute) -> Iterator[str]:
    route = priced.route
    capacity = priced.ship.capacity
    for name in (route.origin, *route.stops):
        largest = instance.ports[instance.port_numbers[name]].max_ship
        if largest is not None and capacity > largest:
            yield f"the {capacity:.12g} t ship is above max_ship {largest:.12g} of {name!r}"
    too_long = f"the period {route.period:.12g} is above max_period"
    overdue = [each for each in instance.products if _exceeds(route.period, each.max_period)]
    for stop in map(instance.island, route.stops):
        if _exceeds(route.period, stop.max_period):
            yield f"{too_long} {stop.max_period:.12g} of {stop.name!r}"
        hub = stop.name in priced.hubs
        for product, mean, *_ in flows_at(instance, stop, hub) if overdue else ():
            if mean > 0 and product in overdue:
                owner = f"the product {product.name!r} at {stop.name!r}"
                yield f"{too_long} {product.max_period:.12g} of {owner}"


def _exceeds(value: float, limit: float | None) -> bool:
    return limit is not None and value > limit * (1 + TOLERANCE)


def _network_faults(instance: Instance, hubs: dict[str, str], route: Route) -> Iterator[str]:
    main = any(route.origin == port.name for port in instance.mainlands)
    for stop in filter(instance.has_island, route.stops):
        archipelago = instance.island(stop).archipelago
        hub = hubs.get(archipelago or "")
        if archipelago is None or (hub is None and instance.settings.hubs != "required"):
            if not main:
                yield f"the stop {stop!r} has no hub, so only a main route may serve it"
        elif stop == hub and not main:
            yield f"the stop {stop!r} is a hub, which only a main route may serve"
        elif stop != hub and route.origin != hub:
            yield f"the stop {stop!r} is a satellite, which only its own hub may serve"


def _hub_faults(instance: Instance, hubs: dict[str, str]) -> Iterator[str]:
    for name in hubs:
        if name not in instance.archipelagos:
            yield f"hubs: {name!r} is not an archipelago of this instance"
    for name, islands in instance.archipelagos.items():
        hub = next((island for island in islands if island.name == hubs.get(name)), None)
        if name not in hubs:
            if instance.settings.hubs == "required":
                yield f"archipelago {name!r} has no hub"
        elif instance.settings.hubs == "none":
            yield f"archipelago {name!r} has the hub {hubs[name]!r}, but the setting hubs is none"
        elif hub is None:
            yield f"the hub {hubs[name]!r} is not an island of archipelago {name!r}"
        elif not hub.hub_candidate:
            yield f"the hub {hub.name!r} of archipelago {name!r} is not a hub candidate"


def _service_faults(instance: Instance, routes: tuple[Route, ...]) -> Iterator[str]:
    visits = Counter(stop for route in routes for stop in route.stops)
    for island in instance.islands:
        if visits[island.name] == 0:
            yield f"island {island.name!r} is not served"
        elif visits[island.name] > 1:
            yield f"island {island.name!r} is served {visits[island.name]} times"


def start_total(instance: Instance, start: Plan) -> float:
    """The total of a caller's start plan, which must be feasible.

    Raises:
        InputError: It breaks a rule. The message lists the first few.
    """
    verdict = check(instance, start)
    if verdict.violations or verdict.cost is None:
        faults = "; ".join(verdict.violations[:3])
        raise InputError(
            f"the start plan is not feasible for {instance.name}: {faults}. "
            "Start from a plan that passes `islandnet check`."
        )
    return verdict.cost.total
