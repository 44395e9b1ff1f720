"""A plan in a planner's terms: what each island builds and stocks, and what the total covers."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, cast

from instances.plans.checker import PricedRoute, Verdict
from instances.plans.costs import Cost, flows_at, needs_wharf
from instances.plans.island_costs import island_costs
from instances.problem.instance import Instance
from instances.problem.scenario import repriced
from instances.problem.settings import PAPER_SHIPS, Settings
from instances.schema import Many


@dataclass(frozen=True)
class Stock:
    """The tons of one product on one island.

    Attributes:
        product: The product's name.
        delivery: What a call brings, on average.
        emergency_stock: What is always kept.
        storage_capacity: The room for that and for a delivery in the busiest season.
    """

    product: str
    delivery: float
    emergency_stock: float
    storage_capacity: float


@dataclass(frozen=True)
class Facilities:
    """One island's wharves (by ship capacity) and its stock in tons, of all products together.

    `new_wharves` are those of `wharves` that must be built: by default, all of them.
    `products` has the stock of each product, if the instance has products.
    With `lighters`, its goods are landed by boat, and the ship that brings them has no wharf.
    `cost` is its part of the total, in dollars. Results of earlier releases have None.
    """

    name: str
    archipelago: str | None
    hub: bool
    wharves: Many[float]
    delivery: float
    emergency_stock: float
    storage_capacity: float
    new_wharves: Many[float] = cast(Any, None)  # noqa: RUF009 (see __post_init__)
    products: Many[Stock] = ()
    lighters: bool = False
    cost: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.new_wharves is None:
            object.__setattr__(self, "new_wharves", self.wharves)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Facilities.__init__(self, **state)  # a pickle of an earlier release lacks the last few


def facilities(instance: Instance, verdict: Verdict) -> tuple[Facilities, ...]:
    """What each island must build and stock, as in the paper's Table 9, and what it costs.

    Args:
        instance: The network.
        verdict: The checker's on a feasible plan.

    Returns:
        One record for each island, in the instance's order.
    """
    classes_leaving = defaultdict(set)
    service: dict[str, PricedRoute] = {}
    for priced in verdict.routes:
        classes_leaving[priced.route.origin].add(priced.ship)
        service |= dict.fromkeys(priced.route.stops, priced)

    costs = island_costs(instance, verdict)
    rows = []
    for island in instance.islands:
        priced = service[island.name]
        period = priced.route.period
        hub = island.name in priced.hubs
        lighters = island.name in priced.lighters
        stocks = []
        for product, mean, peak, days in flows_at(instance, island, hub):
            reserve = peak * days
            stocks.append(Stock(product.name, mean * period, reserve, peak * period + reserve))
        calling = [] if lighters else [priced.ship]
        wharves = tuple(sorted(s.capacity for s in [*calling, *classes_leaving[island.name]]))
        rows.append(
            Facilities(
                island.name,
                island.archipelago,
                hub,
                wharves,
                delivery=math.fsum(stock.delivery for stock in stocks),
                emergency_stock=math.fsum(stock.emergency_stock for stock in stocks),
                storage_capacity=math.fsum(stock.storage_capacity for stock in stocks),
                new_wharves=tuple(size for size in wharves if needs_wharf(island, size)),
                products=tuple(stocks) if instance.products else (),
                lighters=lighters,
                cost=costs[island.name].total,
            )
        )
    return tuple(rows)


@dataclass(frozen=True)
class Coverage:
    """What a plan's total stands for. Under a discount rate, years and tons are discounted too.

    Attributes:
        years: The horizon.
        capital: Dollars paid at the start, for ships, wharves, warehouses and hubs.
        running_cost_per_year: Sailing, maintenance, storage and lighters.
        cost_per_year: The equal yearly payment that is worth the total.
        cost_per_ton: The price of a ton delivered that pays the total. None without demand.
        demand_headroom: The share by which all demand can grow before a ship overflows.
        fullest_route: The number of the route that overflows first.
        defaults: "ships" and each setting, where it has the default value before any cost scale.
    """

    years: float
    capital: float
    running_cost_per_year: float
    cost_per_year: float
    cost_per_ton: float | None
    demand_headroom: float | None
    fullest_route: int | None
    defaults: Many[str]


def coverage(instance: Instance, cost: Cost, routes: Sequence[PricedRoute]) -> Coverage:
    """What a plan's total stands for, in the units that planners compare.

    Args:
        instance: The network.
        cost: The checker's cost of the plan.
        routes: Its priced routes.
    """
    days = instance.settings.discounted_days
    tons = days * instance.total_demand
    running = cost.sailing + cost.maintenance + cost.storage + (cost.lighters or 0)
    fills = [each.load / each.ship.capacity for each in routes]
    fill = max(fills, default=0.0)
    headroom = ratio(max(1 - fill, 0.0), fill)
    return Coverage(
        years=instance.settings.horizon_days / 365,
        capital=cost.purchase + cost.wharves + cost.warehouses + (cost.hubs or 0),
        running_cost_per_year=running * 365 / days,
        cost_per_year=cost.total * 365 / days,
        cost_per_ton=ratio(cost.total, tons),
        demand_headroom=headroom,
        fullest_route=None if headroom is None else fills.index(fill) + 1,
        defaults=defaults(instance),
    )


def defaults(instance: Instance) -> tuple[str, ...]:
    """The names for `Coverage.defaults`: what the user has left at the paper's values."""
    factors = instance.scenario.cost_scale
    paper = {repriced(ship, factors) for ship in PAPER_SHIPS}
    usual = repriced(Settings(), factors)
    settings = [name for name, value in instance.settings if value == getattr(usual, name)]
    settings = [name for name in settings if name not in Settings.FLEET_RULES]
    settings = [name for name in settings if not _replaced_everywhere(instance, name)]
    if instance.settings.of_routing_file:  # none of them is the paper's
        settings = []
    return ("ships", *settings) if set(instance.ships) == paper else tuple(settings)


def _replaced_everywhere(instance: Instance, setting: str) -> bool:
    """Whether every ship, product or island has a value of its own, so that a setting is idle."""
    if setting == "max_period":  # this one holds beside theirs
        return False
    places = instance.ports if setting == "port_days" else instance.islands
    return any(
        owners and all(getattr(owner, setting, None) is not None for owner in owners)
        for owners in (instance.ships, instance.products, places)
    )


def ratio(amount: float, base: float) -> float | None:
    """The quotient, or None where it has no finite value."""
    return amount / base if base and math.isfinite(amount / base) else None
