"""Branch and bound on one network, best bound first."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from milp.decomposition.node import CLOSE_ENOUGH, Node, Stage
from milp.decomposition.phases import step
from milp.decomposition.pieces import Context, Pieces
from milp.decomposition.primal import Heuristic, Primal
from milp.decomposition.stabilisation import first_box, least_shares
from milp.decomposition.variables import Variables
from milp.decomposition.wharves import branch_on_wharf, dear_wharf, unpaid_wharf, with_share_bound
from milp.monitor import NUMERICAL, Deadline, Tally
from milp.network import Column, Network
from milp.pricing.routes import MOST_NODES, joined
from milp.pricing.subproblems import Subproblems, count_rotations
from milp.route_table import RouteTable
from milp.schedule import Array


@dataclass(frozen=True)
class TreeParameters:
    """The size of a job, and how often one goes to the primal heuristics.

    Attributes:
        most_rotations: A network with more origins x classes x periods keeps its share bound.
        steps_a_job: Rounds of cuts. Longer jobs leave a thread less time to wait for the other.
        shortfall: The share of its gap that a large hub's first job may leave, so that all hubs
            get a turn soon.
        primal_after_success: The next attempt comes once the work so far has grown by this factor.
        primal_after_failure: The same, if the last one found nothing better.
        work_a_job: In counting that work, a job counts in full if its pricing does so much,
        least_job: and otherwise for at least this share. So quick trees seldom stop for them.
    """

    most_rotations: int = 6_000
    steps_a_job: int = 3
    shortfall: float = 1 / 6
    primal_after_success: float = 1.2
    primal_after_failure: float = 2.0
    work_a_job: float = 2e7
    least_job: float = 0.03


PARAMETERS = TreeParameters()

_TOO_MANY_ROTATIONS = "shared ships have too many periods. Raise period_step, or lower max_period"


class Options(NamedTuple):
    """What is the same for all the trees of a run."""

    deadline: Deadline
    workers: int = 1
    pieces: Pieces = Pieces()
    heuristic: Heuristic | None = None
    tables: bool = True  # whether a small network is solved from its table of all routes


class Outcome(NamedTuple):
    """Of one job. The nodes replace the one that it was given, if it was given one."""

    nodes: list[Node]
    solutions: list[list[Column]]
    tally: Tally
    markups: Array | None = None


Job = Callable[[], Outcome]
"""Jobs may run side by side, since none of them changes the tree."""


class Tree:
    """`lower` <= the least cost of covering each group once <= `upper`, the cost of `best`.

    That cost includes the origin's wharves and each stop's branch cost. The tree hands out `jobs`,
    and changes only when it is told to `take` their outcomes.

    Attributes:
        markups: By how much each group's dual exceeded its share in the last first LP.
    """

    def __init__(self, network: Network, lower: float, options: Options) -> None:
        self.network = network
        self.lower = lower
        self.upper = math.inf if network.groups else 0.0
        self.best: list[Column] = []
        self.markups: Array | None = None
        self._options = options
        self._branch_costs = np.broadcast_to(0.0, network.ports.shape)
        self._nodes: list[Node] = []  # by rising bound
        self._root: Node | None = None
        self._ceiling = math.inf  # while there is no solution: more than any would cost
        self._variables: Variables | None = None  # with their subproblems
        self._table: RouteTable | None = None
        self._primal = Primal(options.heuristic)
        self._work = 0.0  # in jobs of cutting and branching
        self._primal_due = 1.0

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper * CLOSE_ENOUGH

    @property
    def stage(self) -> Stage:
        """That of the next job."""
        return Stage.NOTHING if self.closed or not self._nodes else self._nodes[0].stage

    @property
    def obstacle(self) -> str | None:
        return None if self.closed or not self._nodes else self._nodes[0].obstacle

    @property
    def support(self) -> list[Column]:
        """The routes behind the bound, the most used first."""
        return self.best if self.closed or not self._nodes else list(self._nodes[0].support)

    @property
    def has_long_jobs(self) -> bool:
        """Shorter ones are mostly Python, in which threads would only wait for each other."""
        return not self.network.is_quick or self._work > 1

    def least_with_each_node(self, branch_costs: Array) -> Array:
        """For each node, a bound on the solutions that call there, under these branch costs."""
        network = self.network
        by_node = branch_costs + network.shares.min(axis=1)
        bounds = np.maximum(self.lower, network.least_total_with_each(by_node))
        if self._table:
            bounds[1:] = np.maximum(bounds[1:], self._table.least_with_each_node(branch_costs))
        return bounds

    def open(self) -> None:
        """Make the root, with its share bound, unless that has been done."""
        if self.closed or self._root or self._options.deadline.stopped:
            return
        network = self.network.scratch()
        stage = Stage.TABLE if self._options.tables and network.is_small else Stage.FIRST_LP
        root = Node(self.lower, frozenset(), np.flatnonzero(network.wharves < np.inf), stage)
        if len(network.ports) > MOST_NODES:
            root = root.stuck(f"a network of over {MOST_NODES:,} ports gets only a simple bound")
        if count_rotations(network) > PARAMETERS.most_rotations:
            root = root.stuck(_TOO_MANY_ROTATIONS)
        self._root = root
        self._settle([with_share_bound(root, network)])

    def set_branch_costs(self, costs: Array) -> None:
        """Start again from the root. No cost may fall, so the bound still holds."""
        if self._root is None or np.array_equal(costs, self._branch_costs):
            return
        self._branch_costs = costs
        self.upper = math.inf
        self.offer(self.best)
        root = self._root if self._root.before_any_lp else self._root.reopened()
        self._nodes = [root._replace(bound=self.lower)]

    def fork(self) -> "Tree":
        """A tree that goes on from here on its own."""
        other = copy(self)
        other._nodes = list(self._nodes)
        other._primal = Primal(self._options.heuristic)
        other._work = 0.0
        other._primal_due = 1.0
        return other

    def offer(self, columns: list[Column] | None) -> None:
        if columns and (cost := self._cost(columns)) < self.upper:
            self.best = columns
            self.upper = cost

    def jobs(self, goal: float, lanes: int, forecast: Array | None = None) -> list[Job]:
        """Work that raises `lower` towards the goal or finds better routes, for so many threads.

        `forecast` is what the `markups` are expected to be.
        """
        cutoff = min(goal if goal * CLOSE_ENOUGH > self.lower else math.inf, self.upper)
        if self.stage is Stage.TABLE:
            nodes = self._nodes
            self._nodes = []
            tally = Tally()
            if self._table is None and self.network.is_main:  # those of all hubs would not fit
                self._table = RouteTable(self.network)
                tally.columns = self._table.size
            return [partial(self._solve_table, nodes, cutoff, tally)]

        self._variables = self._variables or Variables(Subproblems(self.network.scratch()))
        subproblems = self._variables.subproblems
        self._ceiling = math.inf
        if cutoff == math.inf:
            cutoff = self._ceiling = subproblems.network.ceiling(self._branch_costs)
        options = self._options
        context = Context(
            subproblems,
            self._variables,
            self._branch_costs,
            cutoff,
            self.upper,
            options.pieces,
            options.deadline,
        )
        jobs: list[Job] = []
        if self.stage is Stage.CUT_AND_BRANCH and self._work >= self._primal_due:
            jobs.append(partial(self._seek_solutions, self._nodes[0], context))
        if lanes > 1 and len(self._nodes) >= 4 * lanes:
            lanes *= 2  # so that a thread seldom waits
        while self._nodes and len(jobs) < lanes:
            node = self._nodes[0]
            if jobs and (node.stage is Stage.NOTHING or node.bound >= cutoff * CLOSE_ENOUGH):
                break
            jobs.append(partial(self._advance, self._nodes.pop(0), context, forecast))
        return jobs

    def take(self, outcomes: list[Outcome]) -> None:
        """The outcomes of all the jobs that were last handed out."""
        before = self.upper
        children = []
        for nodes, solutions, tally, markups in outcomes:
            children += nodes
            for columns in solutions:
                self.offer(columns)
            if markups is not None:
                self.markups = markups
            if nodes and nodes[0].stage is Stage.CUT_AND_BRANCH:
                self._work += min(1.0, PARAMETERS.least_job + tally.work / PARAMETERS.work_a_job)
                self._primal.note(nodes[0].support)
        if self._work >= self._primal_due and any(not outcome.nodes for outcome in outcomes):
            growth = PARAMETERS.primal_after_failure
            if self.upper < before:
                growth = PARAMETERS.primal_after_success
            self._primal_due = growth * self._work + 2

        if self.network.is_main:  # it has no wharves, so a node without a branch holds everything
            roots = (child for child in children if not child.depth and not child.before_any_lp)
            self._root = next(roots, self._root)
        self._settle([child for child in children if child.bound < self._ceiling * CLOSE_ENOUGH])
        if self.stage is not Stage.CUT_AND_BRANCH and not self.network.is_main:
            self._variables = None  # those of all hubs would not fit

    def _solve_table(self, nodes: list[Node], cutoff: float, tally: Tally) -> Outcome:
        """The dynamic program solves a node outright, so only wharves are left to branch on."""
        network = self.network
        # A class whose wharf alone takes a solution past the cutoff is left out of the table.
        with_wharf = min(node.routing_bound for node in nodes) + network.wharves
        limit = with_wharf[with_wharf >= cutoff].min(initial=math.inf)
        table = self._table or RouteTable(network, np.flatnonzero(with_wharf < cutoff))
        solutions = []
        tally.columns += 0 if self._table else table.size
        while nodes and nodes[0].stage is Stage.TABLE and nodes[0].bound < cutoff * CLOSE_ENOUGH:
            if self._options.deadline.stopped:
                break
            node, *nodes = nodes
            columns = table.cheapest_partition(node.classes, self._branch_costs) or []
            solutions.append(columns)
            cutoff = min(cutoff, self._cost(columns))
            stops = [stop for column in columns for stop in column.stops]
            costs = [*(column.cost for column in columns), *self._branch_costs[stops]]
            bound = math.fsum([*costs, *network.wharves[list(node.paid)]]) if columns else math.inf
            node = node._replace(bound=max(node.bound, min(bound, limit)), support=tuple(columns))
            if bound >= limit:
                nodes.append(node)
            elif (ship := unpaid_wharf(node, network)) is not None:
                paying, barring = branch_on_wharf(node, ship, network)
                bound = min(bound + network.wharves[ship], limit)
                nodes += [paying._replace(bound=max(paying.bound, bound)), barring]
                tally.nodes += 2
            else:
                nodes.append(node.stuck(NUMERICAL))  # its solution closes it, but for rounding
            nodes.sort(key=_priority)
        return Outcome(nodes, solutions, tally)

    def _advance(self, node: Node, context: Context, forecast: Array | None) -> Outcome:
        """A few steps on one node."""
        subproblems = context.subproblems
        network = subproblems.network
        aside: list[Node] = []
        enough = math.inf
        if node.bound >= node.space.limit * CLOSE_ENOUGH:  # it was dropped for a lower cutoff
            node = node.reopened()
        if node.before_any_lp:
            if (ship := dear_wharf(node, network, context.cutoff)) is not None:
                node, *aside = branch_on_wharf(node, ship, network, context.variables)
            if node.box is None and forecast is not None and not network.is_quick:
                enough = context.cutoff - PARAMETERS.shortfall * (context.cutoff - node.bound)
            box = None
            if context.pieces.stabilisation and not network.is_main:
                box = first_box(network, node.classes, context.branch_costs, forecast)
            node = node._replace(box=box, rough=not (network.is_quick or network.is_main))

        solutions = []
        markups = None
        tally = Tally(nodes=2 * len(aside))
        for _ in range(PARAMETERS.steps_a_job if node.stage is Stage.CUT_AND_BRANCH else 1):
            if self.best and node.space.pool is None and not node.depth:
                node = node.with_routes(joined([node.start.routes, subproblems.routes(self.best)]))
            children, solution, duals, counts = step(node, context, enough)
            tally.add(counts)
            if duals is not None and not node.start.basic and not network.is_main:
                markups = duals - least_shares(network, node.classes, context.branch_costs)
            if solution is not None:
                solutions.append(subproblems.columns(solution))
            node = children[0]
            is_cut_off = node.bound >= min(context.cutoff, node.space.limit) * CLOSE_ENOUGH
            if (
                len(children) > 1
                or node.stage is not Stage.CUT_AND_BRANCH
                or is_cut_off
                or solutions
            ):
                break
        return Outcome([*children, *aside], solutions, tally, markups)

    def _seek_solutions(self, node: Node, context: Context) -> Outcome:
        return Outcome([], self._primal.solutions(node, self.best, context), Tally())

    def _settle(self, nodes: list[Node]) -> None:
        nodes = sorted([*nodes, *self._nodes], key=_priority)
        self._nodes = [node for node in nodes if node.bound < self.upper]
        self.lower = max(self.lower, self._nodes[0].bound if self._nodes else self.upper)

    def _cost(self, columns: list[Column]) -> float:
        return self.network.total(columns, self._branch_costs)


def _priority(node: Node) -> tuple[float, float]:
    return node.bound, node.tailing.value
