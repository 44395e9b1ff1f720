"""What one route can do and what it costs, and the SC module that configures it."""

import math
from functools import lru_cache
from typing import NamedTuple

from heuristics.baseline.chromosome import MAINLAND, Service
from instances import Instance
from instances.costs import tariff
from instances.settings import TOLERANCE, Mode

INFEASIBLE = 1e100
"""The unit of the penalty: above the cost of any plan that the limits on input allow."""

CACHE_SIZE = 2**16
_SLACK = 1 + 0.99 * TOLERANCE  # just inside the checker's, which rounds differently


class Voyage(NamedTuple):
    """A route's stops sailed in one mode."""

    mode: Mode
    stops: int
    miles: float
    days: float
    flow: float  # tons a day, to all its stops
    load: float  # tons aboard for each day of the period


class Priced(NamedTuple):
    """A route's cost and service, or its penalty and no service."""

    fitness: float
    service: Service | None


class Pricing:
    """Prices routes, each given as an origin and a string of stops."""

    def __init__(self, instance: Instance) -> None:
        self.settings = instance.settings
        ships = sorted(instance.ships, key=lambda ship: ship.capacity)
        self.tariffs = [tariff(self.settings, ship) for ship in ships]
        self.modes = sorted(set(self.settings.modes))
        islands = {chr(number): i for number, i in enumerate(instance.islands, start=1)}
        self.demand = {port: island.demand for port, island in islands.items()}
        self._hub_flow = {p: instance.archipelago_demand[i.archipelago] for p, i in islands.items()}
        # Legs are measured when first sailed: a full matrix would grow with the islands squared.
        self._leg = lru_cache(CACHE_SIZE)(lambda a, b: float(instance.miles(ord(a), ord(b))))

    def voyage(self, origin: str, stops: str, mode: Mode) -> Voyage:
        flow_of = self._hub_flow if origin == MAINLAND else self.demand
        flows = [flow_of[stop] for stop in stops]
        flow = math.fsum(flows)
        if mode == "cycle":
            path, load = origin + stops + origin, flow
        else:
            path, load = origin + origin.join(stops) + origin, max(flows)
        miles = math.fsum(map(self._leg, path, path[1:]))
        days = (len(path) - 1) * self.settings.port_days + miles / self.settings.miles_per_day
        return Voyage(mode, len(stops), miles, days, flow, load)

    def voyages(self, origin: str, stops: str) -> list[Voyage]:
        """One for each allowed mode. With one stop the modes are the same."""
        return [self.voyage(origin, stops, mode) for mode in self.modes[: len(stops)]]

    def window(self, voyage: Voyage, ship: int) -> tuple[float, float] | None:
        """The shortest and the longest feasible period, if there is one."""
        longest = self._longest_period(voyage, ship)
        if step := self.settings.period_step:
            first = math.ceil(voyage.days / (step * _SLACK)) or 1
            last = math.floor(longest * _SLACK / step)
            return (first * step, last * step) if first <= last else None
        return (min(voyage.days, longest), longest) if voyage.days <= longest * _SLACK else None

    def fits(self, origin: str, stops: str, ship: int = -1) -> bool:
        """Whether a class, by default the largest, can run the route at all."""
        return any(self.window(voyage, ship) for voyage in self.voyages(origin, stops))

    def cost(self, voyage: Voyage, ship: int, period: float) -> float:
        rates = self.tariffs[ship]
        return (
            rates.per_route
            + rates.per_stop * voyage.stops
            + (rates.per_flow + rates.holding * period) * voyage.flow
            + rates.sailing * voyage.miles / period
        )

    def penalty(self, voyages: list[Voyage]) -> float:
        """For a route that no service fits: its stops, times how far the largest ship overruns."""
        overrun = min(
            max(voyage.days, self.settings.period_step) / self._longest_period(voyage, -1)
            for voyage in voyages
        )
        return INFEASIBLE * voyages[0].stops * (1 + overrun)

    def cheapest(self, origin: str, stops: str) -> Priced:
        """The SC module (Section 3.2): the route's own cheapest mode, ship and period."""
        voyages = self.voyages(origin, stops)
        least, service = math.inf, None
        for voyage in voyages:
            for ship, rates in enumerate(self.tariffs):
                if rates.per_stop * voyage.stops + rates.per_flow * voyage.flow >= least:
                    continue  # dearer before it sails
                if window := self.window(voyage, ship):
                    period = self._best_period(voyage, ship, *window)
                    if (cost := self.cost(voyage, ship, period)) < least:
                        least, service = cost, Service(voyage.mode, ship, period)
        return Priced(least if service else self.penalty(voyages), service)

    def _longest_period(self, voyage: Voyage, ship: int) -> float:
        capacity, most = self.tariffs[ship].capacity, self.settings.max_period
        return capacity / voyage.load if voyage.load * most > capacity else most

    def _best_period(self, voyage: Voyage, ship: int, shortest: float, longest: float) -> float:
        """The minimum of a / t + b t, which the paper finds by trying every t."""
        rates = self.tariffs[ship]
        a, b = rates.sailing * voyage.miles, rates.holding * voyage.flow
        if a >= b * longest * longest:
            return longest
        if step := self.settings.period_step:
            # One more step stops paying at the first t with t (t + step) >= a / b.
            return max(shortest, step * math.ceil(math.sqrt(a / b / step**2 + 0.25) - 0.5))
        return max(shortest, math.sqrt(a / b))
