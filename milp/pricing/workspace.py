"""The memory in which the kernels keep their labels. It grows on need, up to a limit."""

from collections.abc import Callable
from typing import Any

import numpy as np

from instances.compiled import compiled
from milp.monitor import Monitor
from milp.pricing.joining import write_stops
from milp.pricing.records import BUCKETS, ENTRY, LABEL, PENDING, PLAIN, TALLY, Graph, Labels
from milp.pricing.subproblems import Subproblems
from milp.routes import Routes
from milp.schedule import Array

FIRST_ROOM, _MOST_ROOM = 16_000, 2**21  # labels of one direction
_WORK_A_LABEL = 3_000  # comparisons allowed for each label that there is room for


class Workspace:
    """`forward` and `backward` hold the labels of the last search, and `work` its comparisons."""

    def __init__(self, room: int, monitor: Monitor) -> None:
        self.room, self._monitor, self.work = room, monitor, 0
        self._sides: list[Labels] = []

    def search(
        self,
        kernel: Callable[..., None],
        graph: Graph,
        reverse: Graph,
        *arguments: Any,
        most_work: int = 2**62,
    ) -> bool:
        """Run a kernel of `searches`, again in more room if need be. Says whether it finished."""
        while True:
            if not self._sides or self._sides[0].odd.shape != (self.room, len(graph.cuts.duals)):
                self._sides = [self._labels(graph), self._labels(graph)]
            sides, mirrored = self._sides, graph is reverse
            for side in sides:
                tally = side.tally[0]
                tally["work"] = tally["failed"] = 0
                tally["most_work"] = min(most_work, _WORK_A_LABEL * self.room)
            self.forward, self.backward = sides[0], sides[0 if mirrored else 1]
            compiled(kernel)(graph, reverse, self.forward, self.backward, mirrored, *arguments)
            ahead, behind = sides[0].tally[0], sides[1].tally[0]
            self.work = int(ahead["work"] + behind["work"])
            if not (ahead["failed"] or behind["failed"]):
                return True
            if self.work > most_work or self.room >= _MOST_ROOM or self._monitor.stopped:
                return False
            self.room = min(4 * self.room, _MOST_ROOM)

    def routes(self, kinds: Subproblems, k: int, found: Array) -> Routes:
        """Those that the last search found."""
        stops = np.zeros((len(found), found["stops"].max(initial=0) + 2), np.int16)
        compiled(write_stops)(self.forward.labels, self.backward.labels, found, stops)
        costs = found["cost"] + kinds.terms.fixed[stops, kinds.ship[k]].sum(axis=1, where=stops > 0)
        return Routes(stops, np.full(len(found), k), costs, found["period"].copy())

    def _labels(self, graph: Graph) -> Labels:
        room, (size, words) = self.room, graph.neighbourhoods.shape
        return Labels(
            tally=np.zeros(1, TALLY),
            labels=np.empty(room, LABEL),
            seen=np.empty((room, words), np.int64),
            odd=np.empty((room, len(graph.cuts.duals)), np.int64),
            entries=np.empty((size, 4 * room // size + 8), ENTRY),
            sizes=np.zeros(size, np.int64),
            newest=np.zeros(size, np.int64),
            pending=np.empty(12 * room, PENDING),
            queues=np.empty(BUCKETS + 1, np.int32),
            plain=np.empty((size, BUCKETS + 1), PLAIN),
            cheapest=np.empty((size, BUCKETS + 1)),
            bounds=np.empty((size, BUCKETS + 1)),
            halt=self._monitor.flag,
        )
