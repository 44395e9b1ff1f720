"""The arrays that the kernels work on.

A network is an origin and stops to serve from it. A stop is served at one of its ports. In a branch
network a stop is an island, with one port. In the main network a stop is an archipelago, its ports
are hubs, and calling at one adds the cost of its branch network. The origin is a stop too, which
is never served, and each route starts at one of its ports: the hub, or any on the mainland.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.voyage import Ship
from instances.problem.distances import Floats

Records = NDArray[Any]
Integers = NDArray[np.int32]
# The types below or those of `heuristics.lns.fleet`, in kernels that read only what both have.
AnyNetwork = Any
AnySolution = Any

NONE = -1  # no stop, route or class

SHIP = np.dtype([(field, "f8") for field in Ship._fields])
PORT = np.dtype([(field, "f8") for field in ("load", "holding", "longest", "branch_cost")])
STOP = np.dtype([("first_port", "i4"), ("ports", "i4")])
# `leg` is the miles from the port before.
VISIT = np.dtype([("port", "i4"), ("route", "i4"), ("next", "i4"), ("leg", "f8")], align=True)
ROUTE = np.dtype(
    [(field, "i4") for field in ("first", "size", "ship")]
    + [(field, "i2") for field in ("shuttle", "start")]  # `start` counts among the origin's ports
    + [(field, "f8") for field in ("cost", "period")]  # without branch costs and origin's wharves
    + [(field, "f8") for field in ("flow", "heaviest", "holding", "longest", "branch_cost")]
    + [(field, "f8") for field in ("cycle_miles", "shuttle_miles", "longest_leg")]
    + [("reserved", "f8")]  # a load that the class must be fit for, during one move
)
TALLY = np.dtype(
    [
        ("random", "u8"),  # the generator's state
        ("slots", "i8"),  # no route has this number or a higher one
        ("removed", "i8"),
        ("touched", "i8"),
        ("insertions", "i8"),
        # The rest is the state of a walk on a whole plan.
        ("trial", "i8"),  # the moves left in a trial
        ("focus", "i8"),  # the number of stops that they centre on
        ("overload_price", "f8"),
        ("overtime_price", "f8"),
    ]
)


class Network(NamedTuple):
    """Holding and fixed costs are extras. Where all stops are alike, no class has a column."""

    ships: Records  # by rising capacity
    port_days: float
    period_step: float
    least_pace: float
    cycles: bool
    shuttles: bool
    miles: Floats  # between ports
    inbound: Floats  # the same, transposed, so that the legs to one port lie together
    ports: Records
    fixed: Floats  # by port and class
    stops: Records
    neighbours: Integers  # of each stop, nearest first
    wharves: Floats  # what the origin pays for each class it uses
    bars: Floats  # by port of the origin and class: INFEASIBLE where it may not start
    origin: int  # both a stop and its first port


class Solution(NamedTuple):
    """Each route is a list linked through `visits`, which has one entry for each stop."""

    visits: Records
    routes: Records
    fixed: Floats  # by route and class, the sum over its stops


class Scratch(NamedTuple):
    """The settings of a move, and the state of the one under way."""

    mean_removed: float
    longest_string: float
    blink_rate: float
    tally: Records  # one record
    # For using each class: nothing once paid, infinite while it is closed.
    # In a walk on a whole plan, for each ship beyond the class's `max_count`.
    charges: Floats
    fixed: Floats  # by class, of the voyage being tried
    removed: Integers  # the stops to insert
    keys: Floats  # their order
    touched: Integers  # the routes changed
    is_touched: NDArray[np.bool_]
    last_tried: NDArray[np.int64]  # for each route, the insertion that last tried it
    candidates: Integers  # the routes that one insertion tries
    focus: Integers  # the stops that a trial centres on
