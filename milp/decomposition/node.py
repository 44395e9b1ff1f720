"""A node of the branch-and-bound tree."""

import math
from dataclasses import dataclass, field, replace

from milp.decomposition.rows import Entries, SubsetRow
from milp.decomposition.stabilisation import Box
from milp.network import Column
from milp.pricing.graphs import Arcs
from milp.pricing.pool import Pool
from milp.pricing.workspace import FIRST_ROOM
from milp.routes import NO_ROUTES, Routes
from milp.schedule import Array

CLOSE_ENOUGH = 1 - 2e-10
"""A bound at this share of a cost proves it. Two levels of it stay inside the 1e-9 of `optimal`."""

LISTING, RELAXING, CUTTING = range(3)
"""The effort of a node's next step: a table of all routes, the first LP, and all that follows."""


@dataclass
class Node:
    """The solutions that pay for the wharves in `built`, use only `classes`, and obey the branches.

    It holds all that its next step needs, and no part of it changes once made, so children share.
    """

    bound: float
    built: frozenset[int]
    classes: Array
    effort: float
    obstacle: str | None = None  # why no step is left
    support: list[Column] = field(default_factory=list)  # the routes behind the bound

    # The master, and which of its routes were basic and which rows were not slack.
    routes: Routes = NO_ROUTES
    basic: frozenset[int] = frozenset()
    entries: tuple[Entries, ...] = ()
    subset_rows: tuple[SubsetRow, ...] = ()
    tight: tuple[int, int] = (0, 0)  # so many of the entries and subset rows, from the first
    stake: float = 0.0
    box: Box | None = None  # until the first LP is solved in full

    # Pricing. Arcs and pool hold every route of the solutions that cost less than `limit`.
    remembered: Array | None = None
    room: int = FIRST_ROOM
    favoured: frozenset[int] = frozenset()  # the kinds that are likely to improve the LP
    arcs: Arcs | None = None
    pool: Pool | None = None
    limit: float = math.inf

    # Progress.
    depth: int = 0
    floor: float = -math.inf  # the LP's last bound, not rounded
    rough: int = 3  # slow rounds of cuts that are left before the first LP is solved in full
    slow_rounds: int = 0  # since then
    fix_at: float = math.inf  # the gap at which arcs are next fixed
    enumerate_at: float = math.inf

    @property
    def before_any_lp(self) -> bool:
        return not (self.basic or self.box)

    def stuck(self, obstacle: str) -> "Node":
        return replace(self, effort=math.inf, obstacle=obstacle)

    def reopened(self) -> "Node":
        """The node without what it dropped for a cutoff, nor the cuts that only a pool can bear."""
        return replace(
            Node(self.bound, self.built, self.classes, RELAXING, None, self.support),
            routes=self.routes,
            basic=self.basic,
            entries=self.entries,
            tight=(self.tight[0], 0),
            stake=self.stake,
            remembered=self.remembered,
            favoured=self.favoured,
            depth=self.depth,
            rough=0,
        )
