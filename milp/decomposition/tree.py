"""Branch and bound on one network: best bound first, and wharves before all else."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from milp.decomposition.node import CLOSE_ENOUGH, CUTTING, LISTING, RELAXING, Node
from milp.decomposition.pieces import Context, Pieces
from milp.decomposition.primal import Heuristic, Primal
from milp.decomposition.set_partitioning import cheapest_partition
from milp.decomposition.stabilisation import first_box, least_shares
from milp.decomposition.step import Step
from milp.decomposition.wharves import (
    branched_on_wharf,
    likeliest_wharf,
    wharf_leaned_on,
    with_share_bound,
)
from milp.monitor import NUMERICAL, Monitor
from milp.network import Column, Network
from milp.pricing.subproblems import Subproblems
from milp.routes import joined
from milp.schedule import Array
from milp.subsets import RouteTable

Each = Callable[..., Iterator]
"""`map`, or that of a pool of threads."""

_Outcome = tuple[list[Node], list[list[Column]]]  # a job's open nodes, and its solutions

_MOST_NODES = 4_500  # pricing holds several tables of distances
_TOO_MANY_PORTS = f"a network of over {_MOST_NODES:,} ports gets only a simple bound"
_GROUPS_FOR_A_MILP = 7  # of a main network whose routes are all listed
_FEW_SATELLITES = 30  # up to here, a first LP is quickest if it is solved in full at once
_SHORTFALL = 1 / 6  # of its gap that a hub's first step may leave, so that all hubs get a turn
_STEPS_A_JOB = 3  # of cutting; longer jobs leave a thread less time to wait for the other


class Tree:
    """`lower` <= the least cost of covering each group once <= `upper`, the cost of `best`.

    That cost includes the origin's wharves and each stop's branch cost.
    """

    def __init__(
        self,
        network: Network,
        floor: float,
        listed: bool,
        pieces: Pieces,
        monitor: Monitor,
        heuristic: Heuristic | None = None,
    ) -> None:
        self.network, self._listed, self._pieces, self._monitor = network, listed, pieces, monitor
        self._main = network.origins == network.problem.mainland
        self._large = network.groups > _FEW_SATELLITES and not self._main
        self._branch_costs = np.zeros(1)
        self._nodes: list[Node] = []  # by rising bound
        self._root: Node | None = None
        self._primal, self._jobs, self._primal_at = Primal(heuristic), 0.0, 1.0
        self.lower, self.upper = floor, math.inf if network.groups else 0.0
        self.best: list[Column] = []
        self.premiums: Array | None = None  # by how much each group's first dual exceeded its share
        self.forecast: Array | None = None  # the same, as the trees of hubs nearby suggest

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper * CLOSE_ENOUGH

    @property
    def effort(self) -> float:
        """That of the next step; infinity when nothing is left to do."""
        return math.inf if self.closed else self._nodes[0].effort if self._nodes else LISTING

    @property
    def obstacle(self) -> str | None:
        return None if self.closed or not self._nodes else self._nodes[0].obstacle

    @property
    def support(self) -> list[Column]:
        """The routes behind the bound, the most used first."""
        return self.best if self.closed or not self._nodes else self._nodes[0].support

    def open(self) -> None:
        """The first, quick bound."""
        if not (self.closed or self._monitor.stopped):
            network, effort = self.network, LISTING if self._listed else RELAXING
            self._branch_costs = np.zeros(len(network.ports))
            root = Node(self.lower, frozenset(), np.flatnonzero(network.wharves < np.inf), effort)
            self._root = root.stuck(_TOO_MANY_PORTS) if len(network.ports) > _MOST_NODES else root
            self._settle([with_share_bound(self._root, network)])

    def set_branch_costs(self, costs: Array) -> None:
        """Start again from the root. No cost may fall, so the bound still holds."""
        if self._root and not np.array_equal(costs, self._branch_costs):
            self._branch_costs, self.upper = costs, math.inf
            self.offer(self.best)
            root = self._root.reopened() if self._root.arcs is not None else self._root
            self._nodes = [replace(root, bound=self.lower)]

    def offer(self, columns: list[Column] | None) -> None:
        if columns and (cost := self._cost(columns)) < self.upper:
            self.best, self.upper = columns, cost

    def step(self, goal: float, each: Each = map, lanes: int = 1) -> None:
        """Raise `lower` towards the goal or find better routes, with so many jobs side by side."""
        if self._listed:
            self._list(goal)
        elif (ship := likeliest_wharf(self._nodes[0], self.network)) is not None:
            self._settle(branched_on_wharf(self._nodes.pop(0), ship, self.network))
        elif not self._monitor.stopped:
            self._price(goal, each, lanes)

    def _list(self, goal: float) -> None:
        network, table, costs = self.network, self._table, self._branch_costs
        while self.effort == LISTING and not self._monitor.stopped:
            node = replace(self._nodes.pop(0))
            if self._main and network.groups <= _GROUPS_FOR_A_MILP:
                pool = table.cheapest(node.classes, costs)
                columns, bound = cheapest_partition(network, pool, costs, self._monitor)
            else:
                columns = table.cheapest_partition(node.classes, costs)
                bound = self._cost(columns, wharves=False) if columns else math.inf
            self.offer(columns)
            paid = network.wharves[list(node.built)].sum()
            node.bound, node.support = max(node.bound, paid + bound), columns or []
            self._settle(self._with_wharf_settled(node) or [node.stuck(NUMERICAL)])
            if self.lower >= goal:
                break
        if not self._main:
            del self._table  # the tables of all hubs would not fit

    def _price(self, goal: float, each: Each, lanes: int) -> None:
        network, first, upper = self.network, self._nodes[0], self.upper
        ceiling = network.ceiling(self._branch_costs) if upper == math.inf else math.inf
        cutoff = min(goal if goal > self.lower else math.inf, upper, ceiling)
        context = Context(self._kinds, self._branch_costs, cutoff, self._pieces, self._monitor)
        jobs: list[Callable[[], _Outcome]] = []
        if primal := first.effort == CUTTING and self._jobs >= self._primal_at:
            jobs.append(lambda: ([], self._primal.solutions(first, self.best, context)))
        lanes *= 2 if lanes > 1 and len(self._nodes) >= 4 * lanes else 1
        while len(jobs) < lanes and self._nodes:
            node = self._nodes[0]
            if jobs and (node.effort > CUTTING or node.bound >= cutoff * CLOSE_ENOUGH):
                break
            jobs.append(partial(self._advance, self._nodes.pop(0), context, node is first))
        outcomes = list(each(lambda job: job(), jobs))
        for _, solutions in outcomes:
            for columns in solutions:
                self.offer(columns)
        if first.effort == CUTTING:
            self._jobs += sum(_weight(nodes[0]) for nodes, _ in outcomes if nodes)
            if primal:
                self._primal_at = (1.2 if self.upper < upper else 2) * self._jobs + 2
        children = [child for nodes, _ in outcomes for child in nodes]
        self._root = next((child for child in children if not child.depth), self._root)
        self._settle([child for child in children if child.bound < ceiling * CLOSE_ENOUGH])
        if self.effort != CUTTING and not self._main:
            del self._kinds

    def _advance(self, node: Node, context: Context, leading: bool) -> _Outcome:
        """A few steps on one node. It runs beside other jobs, so only the leading one may write."""
        network, kinds, costs, enough = self.network, context.kinds, self._branch_costs, math.inf
        if node.bound >= node.limit * CLOSE_ENOUGH:  # it was dropped for a lower cutoff
            node = node.reopened()
        if node.before_any_lp:
            box = first_box(network, node.classes, costs, self.forecast)
            routes = kinds.routes(network.singles(node.classes))
            node = replace(node, routes=routes, box=box if self._pieces.stabilisation else None)
            node.rough *= self._large
            if self.forecast is not None and self._large:
                enough = context.cutoff - _SHORTFALL * (context.cutoff - node.bound)
        solutions = []
        for _ in range(_STEPS_A_JOB if node.effort == CUTTING else 1):
            if node.pool is None and not node.depth:
                node = replace(node, routes=joined([node.routes, kinds.routes(self.best)]))
            step = Step(node, context)
            children = step.run(enough)
            if step.duals is not None and leading and not node.basic:
                self.premiums = step.duals - least_shares(network, node.classes, costs)
            if step.solution is not None:
                solutions.append(kinds.columns(step.solution))
            if len(children) == 1:
                children = self._with_wharf_settled(children[0]) or children
            node = children[0]
            done = node.bound >= min(context.cutoff, node.limit) * CLOSE_ENOUGH
            if len(children) > 1 or node.effort != CUTTING or done or solutions:
                break
        return children, solutions

    def _with_wharf_settled(self, node: Node) -> list[Node]:
        """Its two children, if it is still open and leans on a wharf that it has not paid for."""
        ship = wharf_leaned_on(node, self.network)
        if ship is None or node.bound >= min(self.upper, node.limit) * CLOSE_ENOUGH:
            return []
        node = replace(node, effort=min(node.effort, CUTTING), obstacle=None)
        return branched_on_wharf(node, ship, self.network)

    def _settle(self, nodes: list[Node]) -> None:
        nodes = sorted([*nodes, *self._nodes], key=lambda node: (node.bound, node.floor))
        self._nodes = [node for node in nodes if node.bound < self.upper]
        self.lower = max(self.lower, self._nodes[0].bound if self._nodes else self.upper)

    def _cost(self, columns: list[Column], wharves: bool = True) -> float:
        """Infinity if they leave a group out."""
        stops = [stop for column in columns for stop in column.stops]
        if len(stops) != self.network.groups:
            return math.inf
        paid = self.network.wharves[list({column.ship for column in columns if wharves})]
        branches = self._branch_costs[stops] if self._branch_costs.any() else ()
        return math.fsum([*(column.cost for column in columns), *paid, *branches])

    @cached_property
    def _table(self) -> RouteTable:
        return RouteTable(self.network)

    @cached_property
    def _kinds(self) -> Subproblems:
        return Subproblems(self.network)


def _weight(node: Node) -> float:
    """Of the job that made the node. Better plans are sought only while jobs are slow."""
    return 1.0 if node.pool is None else 0.01 + min(len(node.pool) / 50_000, 0.5)
