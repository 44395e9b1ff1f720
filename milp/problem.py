"""An instance as arrays, which every network of it shares."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from instances import Instance, Island
from instances.problem.terms import StopTerms, terms_of
from milp.schedule import Array, rules_of
from milp.shares import shares


class HubCall(NamedTuple):
    """A hub as the main network sees it, for a range of the ships that its branch routes may use.

    Only classes that are owned or limited need more than one range: see `decomposition.search`.
    """

    port: int
    least: tuple[float, ...]  # ships, by class
    most: tuple[float, ...]

    def split(self, c: int, ships: float) -> tuple["HubCall", "HubCall"]:
        """The part of the range with fewer than so many ships of class c, and the rest."""
        most = (*self.most[:c], ships - 1, *self.most[c + 1 :])
        least = (*self.least[:c], ships, *self.least[c + 1 :])
        return self._replace(most=most), self._replace(least=least)


class Problem:
    """An instance's terms, as the exact method counts them.

    Attributes:
        ships: As in the terms, but `per_route` leaves out the purchase of a class with owned ships.
        purchase: By class, what it leaves out. The main network pays that for the whole fleet.
        most_ships: By class. One that may have none is barred at every origin instead.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.terms = terms_of(instance)
        self.rules = rules_of(instance.settings, self.terms.port_days)
        fleet = self.terms.fleet
        self.ships = self.terms.ships.copy()
        self.ships["per_route"] = np.where(fleet.owned, fleet.maintenance, self.ships["per_route"])
        self.purchase = np.where(
            (fleet.owned > 0) & (fleet.owned < fleet.max_count), fleet.purchase, 0
        )
        self.most_ships = np.where(fleet.max_count > 0, fleet.max_count, np.inf)
        self.mainland = list(range(len(instance.mainlands)))
        self.members = {
            name: np.array([instance.port_numbers[island.name] for island in islands])
            for name, islands in instance.archipelagos.items()
        }
        # A row for each port as a plain stop, and then one for each as a hub.
        pairs = zip(self.terms.satellite, self.terms.hub, strict=True)
        self.stop_terms = StopTerms(*map(np.concatenate, pairs))
        self.own_groups = np.arange(-1, len(instance.islands))  # one array for all branch networks

    def with_prices(self, prices: Array) -> "Problem":
        """The problem with no limit on ships, in which each costs a price instead of a purchase."""
        other = Problem(self.instance)
        other.ships["per_route"] = self.terms.fleet.maintenance + prices
        other.purchase = np.zeros(len(prices))
        other.most_ships = np.full(len(prices), np.inf)
        return other

    def island(self, port: int) -> Island:
        return self.instance.islands[port - len(self.mainland)]

    @cached_property
    def tied(self) -> Array:
        """The classes that tie the networks together, since they are owned or limited."""
        return np.flatnonzero((self.purchase > 0) | (self.most_ships < np.inf))

    def least_branch_costs(self) -> Array:
        """For each port, a bound on its branch network as a hub: the shares at zero miles."""
        zero = np.zeros(len(self.instance.ports))
        port_days = zero + self.rules.port_days
        least = shares(self.rules, self.ships, self.terms.satellite, port_days, zero, zero)
        least = least.min(axis=1)
        least[least == np.inf] = 0.0  # such an island may still be the hub
        bounds = zero.copy()
        for ports in self.members.values():
            # Summed from both sides: taking a huge share off the total would leave only its error.
            bounds[ports[1:]] += least[ports[:-1]].cumsum()
            bounds[ports[-2::-1]] += least[ports[:0:-1]].cumsum()
        return bounds

    def hub_calls(self) -> list[HubCall]:
        """One for each hub candidate, with any number of ships."""
        if self.instance.settings.hubs == "none":
            return []
        least = (0.0,) * len(self.ships)
        most = tuple(self.most_ships.tolist())
        ports = (port for members in self.members.values() for port in members.tolist())
        return [HubCall(port, least, most) for port in ports if self.island(port).hub_candidate]
