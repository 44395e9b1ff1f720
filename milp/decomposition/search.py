"""The search: the main network sees each hub's lower bound as the price of calling there.

Its bound is then a bound on the whole problem. Work goes to the hubs that it picks and to their
closest rivals, cheap steps first, until the hubs it picks are solved.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from instances import Plan
from milp.decomposition.node import CUTTING, LISTING, RELAXING
from milp.decomposition.pieces import Pieces
from milp.decomposition.plans import Planner
from milp.decomposition.primal import Heuristic
from milp.decomposition.stabilisation import mean_premiums
from milp.decomposition.tree import Each, Tree
from milp.monitor import Monitor
from milp.network import Network, Problem
from milp.schedule import Array
from milp.subsets import is_small

_QUICK = 25  # satellites; such steps are mostly Python, and threads would wait for each other
_RIVALS = 3  # whose duals make a forecast
_LANES = 2  # steps in a round, at least; fixed, so that the result is the same on any machine


class Search:
    def __init__(
        self,
        problem: Problem,
        enumerate_small: bool,
        pieces: Pieces,
        monitor: Monitor,
        heuristic: Heuristic | None,
    ) -> None:
        def tree(network: Network, floor: float, heuristic: Heuristic | None) -> Tree:
            listed = enumerate_small and is_small(network)
            return Tree(network, floor, listed, pieces, monitor, heuristic)

        self._monitor, self._forecasts = monitor, pieces.forecasts
        self._network = network = problem.main_network()
        self._nodes = [range(a, b) for a, b in zip(network.first, network.first[1:], strict=False)]
        self._main, floors = tree(network, 0.0, None), problem.branch_floors()
        self._hubs = {
            node: tree(problem.branch_network(port), floors[port], heuristic)
            for node, port in enumerate(network.ports[1:], start=1)
        }
        self._planner = Planner(network, self._hubs, monitor)
        self._shares = network.shares().min(axis=1)
        self._access = self._shares.copy()  # an estimate of the main cost with each hub

    def begin(self, start: Plan | None) -> None:
        """A first plan and a first bound, at little cost."""
        self._planner.begin(start)
        self._publish()
        for node, hub in self._hubs.items():
            if self._shares[node] < math.inf:
                hub.open()
        self._main.open()
        self._publish()

    def failed_hubs(self) -> set[int]:
        """The ports that are proven unable to serve their satellites."""
        return {int(hub.network.ports[0]) for hub in self._hubs.values() if hub.lower == math.inf}

    def run(self, workers: int) -> None:
        monitor, main, level = self._monitor, self._main, RELAXING
        with ThreadPoolExecutor(workers, "islandnet-exact") as pool:
            while not (monitor.stopped or monitor.proven):
                worked = self._refine_hubs(level, pool.map)
                if self._refine_main(level, pool.map) or worked:
                    continue
                efforts = [self._hubs[node].effort for node, _ in self._steps(math.inf)]
                effort = min([*efforts, main.effort])
                if effort == math.inf:
                    stuck = [self._hubs[node].obstacle for node in sorted(self._picked())]
                    monitor.reason = next(filter(None, stuck), main.obstacle)
                    return
                level = max(level + 1, int(effort))

    def _refine_hubs(self, level: int, each: Each) -> bool:
        """Step hubs in rounds, until the main network is due another look."""
        worked, heavy_rounds = False, 0
        while heavy_rounds <= len(self._nodes) // 4 and not self._monitor.stopped:
            steps = self._steps(level)
            if not steps or self._monitor.proven:
                break
            heavy_rounds += any(self._hubs[node].effort > LISTING for node, _ in steps)
            quick = all(self._hubs[node].network.groups <= _QUICK for node, _ in steps)
            for node, _ in steps:
                self._forecast(node)
            if len(steps) == 1:
                self._hubs[steps[0][0]].step(steps[0][1], each, _LANES)
            else:
                list((map if quick else each)(lambda s: self._hubs[s[0]].step(s[1]), steps))
            self._planner.improve()
            self._publish()
            worked = True
        return worked

    def _forecast(self, node: int) -> None:
        """Expect a hub's duals to exceed its shares as those of its nearest rivals did."""
        hub, network = self._hubs[node], self._network
        if hub.premiums is not None or hub.effort == LISTING or not self._forecasts:
            return
        rivals = (self._hubs[rival] for rival in self._nodes[network.group[node]])
        if known := [(r.network, r.premiums) for r in rivals if r.premiums is not None]:
            ports = [rival.ports[0] for rival, _ in known]
            miles = network.problem.instance.miles(network.ports[node], ports)
            nearest = miles.argsort(kind="stable")[:_RIVALS]
            hub.forecast = mean_premiums(hub.network, [known[place] for place in nearest])

    def _refine_main(self, level: int, each: Each) -> bool:
        """Step the main network, until it picks a hub that has work to do first."""
        monitor, main, worked = self._monitor, self._main, False
        main.set_branch_costs(self._branch_costs())
        self._planner.improve(main.best)  # its hubs may have found better routes since
        main.offer(self._planner.columns)
        while main.effort <= level and not (main.closed or monitor.stopped or monitor.proven):
            main.step(monitor.total, each, _LANES)
            self._planner.improve(main.best)
            self._publish()
            worked = True
            if any(self._hubs[node].effort <= level for node in self._picked()):
                break
        self._access = self._planner.access(main.support, self._shares)
        return worked

    def _steps(self, level: float) -> list[tuple[int, float]]:
        """The hubs to step next, each with the bound that would put it out of the running."""
        picked, main = self._picked(), self._main
        # Before a costly MILP, also settle the hubs that it may prefer to those of the LP.
        closing = level >= CUTTING and not main.closed and main.upper < math.inf
        margin = main.upper - main.lower if closing else 0.0
        queues = [
            queue for nodes in self._nodes if (queue := self._queue(nodes, level, picked, margin))
        ]
        return [step for queue in queues for step in queue[: -(-_LANES // len(queues))]]

    def _queue(
        self, nodes: range, level: float, picked: set[int], margin: float
    ) -> list[tuple[int, float]]:
        hubs, access = self._hubs, self._access
        best = min(hubs[node].upper + access[node] for node in nodes)
        queue, bar = [], best
        for score, node in sorted((hubs[node].lower + access[node], node) for node in nodes):
            effort = hubs[node].effort
            if effort > level or effort == math.inf:
                bar = min(bar, score)
            elif node in picked or score < bar + (margin if effort <= RELAXING else 0.0):
                goal = (best + margin) * (1 + 1e-9) - access[node] if best < math.inf else best
                queue.append((node, goal))
        return queue

    def _picked(self) -> set[int]:
        return {stop for column in self._main.support for stop in column.stops}

    def _branch_costs(self) -> Array:
        lower = np.array([0.0, *(hub.lower for hub in self._hubs.values())])
        lower[1:][self._shares[1:] == math.inf] = math.inf
        return lower

    def _publish(self) -> None:
        by_shares = np.minimum.reduceat(
            self._branch_costs() + self._shares, self._network.first[:-1]
        )
        self._monitor.raise_bound(max(self._main.lower, by_shares.sum()))
