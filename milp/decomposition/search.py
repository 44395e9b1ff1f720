"""The search: the main network sees each hub's lower bound as the price of calling there.

Given its hub, an archipelago's branch cost is independent of all else. So the main network under
those prices is a relaxation of the whole problem, and its bound is the one reported. Work goes to
the hubs that it picks and to their closest rivals, cheap stages first, until the hubs that it picks
are solved. The choice of rivals only orders the work, and most hubs are never solved.

Owned and limited ships tie the archipelagos together. Each hub node of the main network therefore
stands for a range of the ships that its branch routes use. It takes the least of that range from
the fleet, and its tree may use the most, so this is still a relaxation. Once the main network picks
a solved hub that uses more than it took, the ranges of all such hubs are split.
"""

import math
from collections import defaultdict
from concurrent.futures import Executor, ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from instances import Plan
from instances.results.search import HubBound, SearchLog
from milp.decomposition.node import Stage
from milp.decomposition.plans import Planner
from milp.decomposition.stabilisation import mean_markups
from milp.decomposition.tree import Job, Options, Tree
from milp.levels import branch_network, empty_network, main_network
from milp.monitor import Incumbent, Tally
from milp.problem import HubCall, Problem
from milp.schedule import Array


@dataclass(frozen=True)
class SearchParameters:
    """How the work is dealt out.

    Attributes:
        lanes: Jobs in a round, at least. It is fixed, so a result is the same on any machine.
        rivals: So many of the nearest hubs make the forecast of a hub's duals.
        archipelagos_a_round: The main network waits one more round for each so many archipelagos.
    """

    lanes: int = 2
    rivals: int = 3
    archipelagos_a_round: int = 4


PARAMETERS = SearchParameters()


class Search:
    """A tree for the main network and one for each hub. Hubs are numbered as the main's nodes."""

    def __init__(self, problem: Problem, incumbent: Incumbent, options: Options) -> None:
        self._problem = problem
        self._incumbent = incumbent
        self._options = options
        self._least = problem.least_branch_costs()
        self._trees: dict[tuple[int, tuple[float, ...]], Tree] = {}  # by port and most ships
        self.tally = Tally()
        self._forced: tuple[str, int | None] | None = None
        self._lay_out(problem.hub_calls(), 0.0)

    def _lay_out(self, calls: list[HubCall], lower: float) -> None:
        """The main network on these hub nodes, and a tree behind each node."""
        problem = self._problem
        network = main_network(problem, calls)
        self.network = network
        self._main = Tree(network, lower, self._options)
        self._hubs = {
            node: self._tree_for(network.calls[node])
            if node in network.calls
            else Tree(empty_network(problem, port), 0.0, self._options)
            for node, port in enumerate(network.ports[1:], start=1)
        }
        self._archipelagos = [
            range(*ends) for ends in pairwise(network.first) if ends[0] in network.calls
        ]
        self._shares = network.shares.min(axis=1)
        self._access = self._shares  # an estimate of the main network's cost with each hub
        self._planner = Planner(network, self._hubs, self._incumbent, self._options.deadline)
        self._bar_rivals()

    def _tree_for(self, call: HubCall, lower: float = 0.0) -> Tree:
        if (call.port, call.most) not in self._trees:
            network = branch_network(self._problem, call.port, call.most)
            tree = Tree(network, max(lower, self._least[call.port]), self._options)
            self._trees[call.port, call.most] = tree
        return self._trees[call.port, call.most]

    def _bar_rivals(self) -> None:
        """Rule out the nodes that a forced hub, or a forced lack of one, leaves no room for."""
        if self._forced is None:
            return
        network = self.network
        archipelago, hub = self._forced
        is_member = np.isin(network.ports, self._problem.members[archipelago])
        is_wanted = ~network.is_hub if hub is None else network.is_hub & (network.ports == hub)
        barred = is_member & ~is_wanted
        self._shares = np.where(barred, math.inf, self._shares)
        self._access = np.where(barred, math.inf, self._access)
        self._planner = self._planner.without(barred, self._incumbent)

    def begin(self, start: Plan | None) -> None:
        """A first plan and a first bound, at little cost."""
        self._planner.begin(start)
        self._publish()
        self._open()

    def _open(self) -> None:
        for node, hub in self._hubs.items():
            if self._shares[node] < math.inf:
                hub.open()
        self._main.open()
        self._publish()

    def with_hub(self, archipelago: str, hub: int | None, incumbent: Incumbent) -> "Search":
        """A search among the plans with this port, or none, as hub. It shares the hubs' trees."""
        other = copy(self)
        other._forced = (archipelago, hub)
        other._incumbent = incumbent
        other._main = self._main.fork()
        other._bar_rivals()
        other._publish()
        return other

    def run(self, last: Stage = Stage.CUT_AND_BRANCH, until: float = math.inf) -> None:
        """Work in the stages up to `last`, until a proof, the deadline or the second `until`."""
        deadline = self._options.deadline
        stage = Stage.FIRST_LP
        rounds = len(self._archipelagos) // PARAMETERS.archipelagos_a_round
        with ThreadPoolExecutor(self._options.workers, "islandnet-exact") as threads:
            while not self._is_done() and deadline.seconds < until:
                worked = self._refine_hubs(stage, rounds, threads)
                if worked and not self.network.is_plain:
                    rounds = 2 * rounds + 1  # such a main network is slow to start again
                worked |= self._refine_main(stage, threads)
                if self._must_split():
                    self._split_ranges()
                    continue
                if worked:
                    continue
                if stage >= last:
                    trees = [self._main, *(self._hubs[node] for node in sorted(self._picked()))]
                    self._incumbent.reason = next(filter(None, (t.obstacle for t in trees)), None)
                    return
                stage = Stage(stage + 1)

    def _ships_beyond_range(self, node: int) -> Array:
        """By tied class, how many more ships a solved hub uses than it takes from the fleet."""
        hub = self._hubs[node]
        tied = self._problem.tied
        if not (len(tied) and hub.closed):
            return np.zeros(len(tied))
        return (hub.network.ships_for(hub.best) - self.network.reserved[node])[tied].clip(0)

    def _must_split(self) -> bool:
        if not len(self._problem.tied) or self._is_done():
            return False
        return any(self._ships_beyond_range(node).any() for node in self._picked())

    def _split_ranges(self) -> None:
        """Let each solved hub take the ships that it uses, and give it new ranges with fewer.

        Laying out the main network is dear, and it would pick the other hubs next, so all go now.
        """
        calls = []
        for node, call in self.network.calls.items():
            for c, more in zip(self._problem.tied, self._ships_beyond_range(node), strict=True):
                if more:
                    fewer, call = call.split(c, call.least[c] + more)
                    self._tree_for(fewer, self._hubs[node].lower)
                    calls.append(fewer)
            calls.append(call)
        self._lay_out(calls, self._main.lower)
        self._open()

    def failed_hubs(self) -> set[int]:
        """The ports that are proven unable to serve their satellites."""
        return {port for (port, _), hub in self._trees.items() if hub.lower == math.inf}

    def log(self, bound: float) -> SearchLog:
        """The counts so far, and each hub's bounds. `bound` is one for the whole problem."""
        main = self._main
        costs = np.zeros(len(main.network.ports))
        nodes = defaultdict(list)  # a hub has one for each range of its ships
        for node, call in main.network.calls.items():
            costs[node] = self._trees[call.port, call.most].lower
            nodes[call.port].append(node)
        with_each = np.maximum(bound, main.least_with_each_node(costs))
        bounds = []
        for port, own in nodes.items():
            island = self._problem.island(port)
            least = [float(each[own].min()) for each in (with_each, costs)]
            finite = [each if each < math.inf else None for each in least]
            bounds.append(HubBound(island.archipelago or "", island.name, *finite))
        roots = 1 + len(self._trees)
        return SearchLog(roots + self.tally.nodes, self.tally.cuts, self.tally.columns, (*bounds,))

    def _is_done(self) -> bool:
        return self._options.deadline.stopped or self._incumbent.proven

    def _refine_hubs(self, stage: Stage, most_rounds: int, threads: Executor) -> bool:
        """Work on hubs in rounds, until the main network is due another look."""
        worked = False
        rounds = 0
        while rounds <= most_rounds:
            goals = self._goals(stage)
            if not goals or self._is_done():
                break
            rounds += any(self._hubs[node].stage > Stage.TABLE for node in goals)
            lanes = PARAMETERS.lanes if len(goals) == 1 else 1
            work: dict[Tree, list[Job]] = {}
            for node, goal in goals.items():
                if (hub := self._hubs[node]) not in work:  # two ranges may share a tree
                    work[hub] = hub.jobs(goal, lanes, self._forecast(node))
            self._do(work, threads)
            self._planner.improve()
            self._publish()
            worked = True
        return worked

    def _refine_main(self, stage: Stage, threads: Executor) -> bool:
        """Work on the main network, until it picks a hub that has work to do first."""
        main = self._main
        worked = False
        main.set_branch_costs(self._branch_costs())
        self._planner.improve(main.best)  # its hubs may have found better routes since
        main.offer(self._planner.columns)
        while main.stage <= stage and not self._is_done():
            self._do({main: main.jobs(self._incumbent.total, PARAMETERS.lanes)}, threads)
            self._planner.improve(main.best)
            self._publish()
            worked = True
            if any(self._hubs[node].stage <= stage for node in self._picked()):
                break
            if not self.network.is_plain and (self._goals(stage) or self._must_split()):
                break
        if not self._is_done():
            self._access = self._planner.access(main.support, self._shares)
        return worked

    def _goals(self, stage: Stage) -> dict[int, float]:
        """The hubs to work on next, each with the bound that would put it out of the running."""
        picked = self._picked()
        main = self._main
        # Before the main network branches, also settle the hubs that its children may prefer.
        branches = stage is Stage.CUT_AND_BRANCH and not main.closed and main.upper < math.inf
        margin = main.upper - main.lower if branches else 0.0
        queues = [self._queue(nodes, stage, picked, margin) for nodes in self._archipelagos]
        queues = [queue for queue in queues if queue]
        each = math.ceil(PARAMETERS.lanes / max(len(queues), 1))
        return dict(pair for queue in queues for pair in queue[:each])

    def _queue(
        self, nodes: range, stage: Stage, picked: set[int], margin: float
    ) -> list[tuple[int, float]]:
        """One archipelago's hubs that are worth work, by rising bound, with their goals."""
        access = dict(zip(nodes, self._access[nodes.start : nodes.stop].tolist(), strict=True))
        best = min(self._hubs[node].upper + access[node] for node in nodes)
        bar = best  # raising a hub beyond this cannot yet raise the bound
        with_margin = Stage.FIRST_LP if self.network.is_plain else Stage.CUT_AND_BRANCH
        queue = []
        for score, node in sorted((self._hubs[node].lower + access[node], node) for node in nodes):
            needed = self._hubs[node].stage
            if needed > stage:
                bar = min(bar, score)
            elif node in picked or score < bar + (margin if needed <= with_margin else 0.0):
                goal = (best + margin) * (1 + 1e-9) - access[node] if best < math.inf else best
                queue.append((node, goal))
        return queue

    def _forecast(self, node: int) -> Array | None:
        """A hub's duals should exceed its shares as its own last did, or its nearest rivals'."""
        hub = self._hubs[node]
        if hub.stage is not Stage.FIRST_LP or not self._options.pieces.forecasts:
            return None
        if hub.markups is not None:
            return hub.markups
        group = self.network.group[node]
        rivals = (self._hubs[rival] for rival in range(*self.network.first[group : group + 2]))
        known = [(rival.network, rival.markups) for rival in rivals if rival.markups is not None]
        if len(known) > PARAMETERS.rivals:
            ports = [network.ports[0] for network, _ in known]
            miles = self.network.problem.instance.miles(hub.network.ports[0], ports)
            known = [known[place] for place in miles.argsort(kind="stable")[: PARAMETERS.rivals]]
        return mean_markups(hub.network, known) if known else None

    def _picked(self) -> set[int]:
        stops = (stop for column in self._main.support for stop in column.stops)
        return {stop for stop in stops if self._shares[stop] < math.inf}

    def _branch_costs(self) -> Array:
        lower = np.array([0.0, *(hub.lower for hub in self._hubs.values())])
        lower[1:][self._shares[1:] == math.inf] = math.inf
        return lower

    def _publish(self) -> None:
        by_shares = self.network.least_total(self._branch_costs() + self._shares)
        self._incumbent.raise_bound(max(self._main.lower, by_shares))

    def _do(self, work: dict[Tree, list[Job]], threads: Executor) -> None:
        """Run the jobs of a round, and give each tree its outcomes in a fixed order."""
        jobs = [job for each in work.values() for job in each]
        is_shared = len(jobs) > 1 and any(tree.has_long_jobs for tree in work)
        outcomes = list((threads.map if is_shared else map)(lambda job: job(), jobs))
        for outcome in outcomes:
            self.tally.add(outcome.tally)
        left = iter(outcomes)
        for tree, each in work.items():
            tree.take(list(islice(left, len(each))))
