"""The linear relaxation over the routes known so far, held in HiGHS between iterations."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from milp.highs import Status, new_highs, unit_for
from milp.kernels.schedule import Array
from milp.network import Column, Network
from milp.split.cuts import Cut, coefficients
from milp.split.pricer import Duals
from milp.watch import Watch

_MOST_CUTS = 600
_PRIMAL_SIMPLEX = 4  # new columns leave the basis feasible
_STAND_IN_COST = 1e3  # times that of a typical stop


class Master:
    """Each group is covered once. A dear stand-in covers each group in `stranded`."""

    def __init__(
        self, network: Network, prices: Array, typical: float, stranded: Array, watch: Watch
    ) -> None:
        self._network, self._watch, self._unit = network, watch, unit_for(typical)
        self._prices, self._group = prices.tolist(), network.group.tolist()
        self._highs = new_highs(presolve="off", simplex_strategy=_PRIMAL_SIMPLEX)
        self._barred = set(np.flatnonzero(prices == np.inf).tolist())
        self._stand_ins = len(stranded)
        self.columns: dict[Column, int] = {}  # and their places in the LP
        self.cuts: list[Cut] = []
        ones, none = np.ones(network.groups), np.zeros(0, np.int32)
        self._highs.addRows(network.groups, ones, ones, 0, none, none, np.zeros(0))
        for group in stranded:
            cost = _STAND_IN_COST * max(typical / self._unit, 1)
            self._highs.addCol(cost, 0, np.inf, 1, np.array([group], np.int32), np.ones(1))

    @property
    def may_cut(self) -> bool:
        # Stand-ins enter no cut, so cuts could leave their LP without a solution.
        return not self._stand_ins and len(self.cuts) < _MOST_CUTS

    def add_columns(self, columns: Sequence[Column]) -> bool:
        """Say whether any was new. A route to a node of infinite price is left out."""
        new = [
            column
            for column in dict.fromkeys(columns)
            if column not in self.columns and self._barred.isdisjoint(column.stops)
        ]
        if not new:
            return False
        in_cuts = coefficients(self._network, self.cuts, new).T
        costs, starts = [], []
        rows: list[int] = []
        values: list[float] = []
        for column, entries in zip(new, in_cuts, strict=True):
            costs.append(column.cost + sum(self._prices[stop] for stop in column.stops))
            starts.append(len(rows))
            visits = Counter(self._group[stop] for stop in column.stops)
            rows += visits.keys()
            values += visits.values()
            if self.cuts:
                entered = np.flatnonzero(entries)
                rows += (self._network.groups + entered).tolist()
                values += entries[entered].tolist()
        self._highs.addCols(
            len(new), np.array(costs) / self._unit, np.zeros(len(new)), np.full(len(new), np.inf),
            len(rows), np.array(starts, np.int32), np.array(rows, np.int32),
            np.array(values, float),
        )  # fmt: skip
        self.columns |= {c: k for k, c in enumerate(new, self._stand_ins + len(self.columns))}
        return True

    def fix(self, column: Column) -> None:
        self._highs.changeColBounds(self.columns[column], 1, 1)

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        for cut, row in zip(cuts, coefficients(self._network, cuts, [*self.columns]), strict=True):
            entered = np.flatnonzero(row)
            places = (self._stand_ins + entered).astype(np.int32)
            self._highs.addRow(cut.least, np.inf, len(entered), places, row[entered])
        self.cuts += cuts

    def solve(self) -> Duals | None:
        """None if HiGHS ran out of time or into numerical trouble."""
        highs = self._highs
        for _ in range(2):
            highs.setOptionValue("time_limit", highs.getRunTime() + self._watch.seconds_left)
            highs.run()
            if highs.getModelStatus() == Status.kOptimal:
                duals = np.array(highs.getSolution().row_dual) * self._unit
                groups, cuts = np.split(duals, [self._network.groups])
                pairs = zip(self.cuts, cuts.tolist(), strict=True)
                return Duals(groups, [(cut, dual) for cut, dual in pairs if dual > 0])
            highs.clearSolver()
        return None

    def support(self) -> list[tuple[Column, float]]:
        """The routes in use, and how much of each."""
        values = self._highs.getSolution().col_value[self._stand_ins :]
        return [(column, x) for column, x in zip(self.columns, values, strict=False) if x > 1e-6]
