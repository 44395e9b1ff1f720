"""The master's variables beside the routes, and the rows that every node has for them.

A plain network has none. Fleet rules bring three kinds, in this order:

- The ships of each rotation, which is a subproblem. Its row asks for the days of its routes.
- The ships that are bought, for each class that has owned ones.
- For each optional hub, whether the archipelago does without. That stands in for a call at the
  hubs' group, and asks for a call at each island's.

Only the first kind is ever branched on. The others are whole once the ships and the calls are.
"""

from dataclasses import dataclass

import numpy as np

from milp.pricing.subproblems import Subproblems
from milp.schedule import Array


@dataclass(frozen=True, eq=False)
class CountRow:
    """A cut, a branch or a limit: the entries into a set of nodes sum to `least` or more.

    Each entry is weighted by its route's subproblem, and negative weights make an upper limit.
    The sum may also have a weight on each of the `variables`, and on the `calls` at each node.
    The dual falls on nodes and arcs alone, so the row is robust: it adds nothing to a label.
    Pricing relies on a set being the origin alone or without the origin.
    """

    inside: Array
    weights: Array
    least: float
    is_branch: bool = False
    variables: Array | None = None
    calls: Array | None = None

    @property
    def key(self) -> object:
        return self


class Variables:
    """Each array has a place for each variable.

    Attributes:
        rotations: How many are of the first kind.
        upper: No optimal solution needs more. The LP has no such limit, and only bounds use it.
        most_in_all: Likewise for their sum.
        in_groups: A row for each group, and `least_calls` what that row must sum to.
        rows: The limits on each class, and what must be bought.
    """

    def __init__(self, subproblems: Subproblems) -> None:
        network = subproblems.network
        problem = network.problem
        ship = subproblems.table["ship"]
        self.subproblems = subproblems
        self.rotations = len(subproblems) if problem.rules.shared else 0
        bought = np.flatnonzero(problem.purchase * network.is_main)
        first_choice = self.rotations + len(bought)
        self.size = first_choice + len(network.choices)

        self.cost = np.zeros(self.size)
        self.upper = np.ones(self.size)
        self.in_groups = np.zeros((network.groups, self.size))
        self.least_calls = np.ones(network.groups)
        self.most_in_all = 0.0
        self.rows: list[CountRow] = []
        if network.is_plain:
            return

        most = network.groups * (network.most_ships_a_call + network.reserved.max(axis=0))
        self.cost[: self.rotations] = problem.ships["per_route"][ship[: self.rotations]]
        self.upper[: self.rotations] = most[ship[: self.rotations]]
        self.cost[self.rotations : first_choice] = problem.purchase[bought]
        self.upper[self.rotations : first_choice] = most[bought]
        self.most_in_all = 2 * most.sum() + len(network.choices)
        for place, (hubs, first, end) in enumerate(network.choices, start=first_choice):
            self.in_groups[hubs, place] = 1
            self.in_groups[first:end, place] = -1
            self.least_calls[first:end] = 0

        for c in np.flatnonzero(network.most_ships < np.inf).tolist():
            self.rows.append(self._fleet_at_most(c, network.most_ships[c]))
        self.rows += self._ships_that_the_load_needs()
        for place, c in enumerate(bought.tolist(), start=self.rotations):
            self.rows.append(self._fleet_at_most(c, problem.terms.fleet.owned[c], plus=place))

    def ships(self, some: Array) -> tuple[Array, Array]:
        """The weights on routes and on variables that count the ships of some subproblems."""
        variables = np.zeros(self.size)
        variables[: self.rotations] = some[: self.rotations]
        return some * float(not self.rotations), variables

    def at_least(self, c: int, ships: float) -> CountRow:
        """The branch that asks for so many ships of class c."""
        weights, variables = self.ships(self.subproblems.table["ship"] == c)
        return CountRow(self.subproblems.network.group < 0, weights, ships, True, variables)

    def _ships_that_the_load_needs(self) -> list[CountRow]:
        """Where the whole fleet can barely bring the load, few of its ships can stay idle.

        Branching would find that too, but pricing is slow to show that a child is infeasible.
        """
        subproblems = self.subproblems
        network = subproblems.network
        rules = network.problem.rules
        if rules.shared or rules.shuttles or (network.most_ships == np.inf).any():
            return []  # then a ship may reload, or another may be had
        brings = np.zeros(len(network.most_ships))  # tons a day, at most
        np.maximum.at(brings, subproblems.table["ship"], subproblems.daily_capacity)
        load = network.least_by_group(network.terms.load) @ ~network.is_optional
        spare = brings @ network.most_ships - load
        rows = []
        for c in np.flatnonzero(brings).tolist():
            if spare >= 0 and (needed := network.most_ships[c] - spare // brings[c]) > 0:
                rows.append(self.at_least(c, needed))
        return rows

    def _fleet_at_most(self, c: int, most: float, plus: int | None = None) -> CountRow:
        """The ships of class c, here and at the hubs called at, less one variable if given."""
        network = self.subproblems.network
        weights, variables = self.ships(self.subproblems.table["ship"] == c)
        if plus is not None:
            variables[plus] = -1
        calls = -network.reserved[:, c]
        return CountRow(network.group < 0, -weights, -most, variables=-variables, calls=calls)
