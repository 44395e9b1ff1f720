"""A node of the branch-and-bound tree. Nothing in it ever changes, so children share its parts."""

import math
from enum import IntEnum
from typing import NamedTuple

from milp.decomposition.rows import SubsetRow
from milp.decomposition.stabilisation import Box
from milp.decomposition.variables import CountRow
from milp.network import Column
from milp.pricing.pool import Pool
from milp.pricing.pricer import Arcs
from milp.pricing.routes import NO_ROUTES, Routes
from milp.schedule import Array

CLOSE_ENOUGH = 1 - 2e-10
"""A bound at this share of a cost proves it. Two levels of it stay inside the 1e-9 of `optimal`."""


class Stage(IntEnum):
    """What a node needs next, from the cheapest work to the dearest."""

    TABLE = 0  # of all routes
    FIRST_LP = 1
    CUT_AND_BRANCH = 2
    NOTHING = 3  # it is closed, or no phase can take it further


class WarmStart(NamedTuple):
    """What is kept of the last LP. It only saves time, and `master` writes it."""

    routes: Routes = NO_ROUTES
    basic: frozenset[int] = frozenset()  # the keys of the basic routes
    basic_variables: frozenset[int] = frozenset()
    tight: frozenset[object] = frozenset()  # those of the cuts and branches that were not slack
    cost_scale: float = 0.0
    favoured: frozenset[int] = frozenset()  # the subproblems that are likely to improve the LP


class RouteSpace(NamedTuple):
    """Where pricing looks. It holds every route of the node's solutions that cost below `limit`.

    `reduction` shrinks it, and `phases` sets how it is searched.
    """

    neighbourhoods: Array | None = None
    elementary: bool = False  # ng-labelling was too slow
    room: int = 0  # for labels, as last needed
    arcs: Arcs | None = None
    pool: Pool | None = None
    limit: float = math.inf
    fix_at: float = math.inf  # the gap at which arcs are next fixed
    enumerate_at: float = math.inf
    milp_at: float = math.inf  # the size at which the pool is next given to HiGHS


class Tailing(NamedTuple):
    """How the rounds of cuts have fared, which decides when to stop them."""

    value: float = -math.inf  # of the last LP, with the wharves
    slow_rounds: int = 0


class Node(NamedTuple):
    """The solutions that pay for the wharves in `paid`, use only `classes`, and obey the branches.

    Attributes:
        bound: No such solution costs less.
        routing_bound: The same, without any wharf at the origin.
        support: The routes behind the bound, the most used first.
        obstacle: Why its stage is NOTHING.
        counts: The branches and the capacity cuts.
        box: Holds the duals until the first LP is solved.
        rough: Whether the LP is for now solved only roughly, to find cuts.
    """

    bound: float
    paid: frozenset[int]
    classes: Array
    stage: Stage
    routing_bound: float = 0.0
    support: tuple[Column, ...] = ()
    obstacle: str | None = None
    depth: int = 0
    counts: tuple[CountRow, ...] = ()
    subset_rows: tuple[SubsetRow, ...] = ()
    box: Box | None = None
    rough: bool = False
    start: WarmStart = WarmStart()
    space: RouteSpace = RouteSpace()
    tailing: Tailing = Tailing()

    @property
    def before_any_lp(self) -> bool:
        return not self.start.cost_scale

    @property
    def cuts(self) -> set[object]:
        """Their keys."""
        counts = {row.key for row in self.counts if not row.is_branch}
        return counts | {cut.key for cut in self.subset_rows}

    def stuck(self, obstacle: str) -> "Node":
        return self._replace(stage=Stage.NOTHING, obstacle=obstacle)

    def with_routes(self, routes: Routes) -> "Node":
        return self._replace(start=self.start._replace(routes=routes))

    def reopened(self) -> "Node":
        """The node without what it dropped for a cutoff, nor the cuts that only a pool can bear."""
        space = RouteSpace(self.space.neighbourhoods, self.space.elementary)
        return self._replace(
            stage=Stage.FIRST_LP,
            routing_bound=0.0,  # it may have held only below the limit
            obstacle=None,
            subset_rows=(),
            space=space,
            tailing=Tailing(),
        )
