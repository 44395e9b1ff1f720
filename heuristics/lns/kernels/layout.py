"""The arrays that the kernels work on.

A network is an origin and stops to serve from it. A stop is served at one of its ports, for
that port's fee. In a branch network a stop is an island, with one port and no fee. In the main
network a stop is an archipelago, its ports are hubs, and a fee is the cost of a branch network.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.costs import Tariff
from instances.distances import Floats

Records = NDArray[Any]
Integers = NDArray[np.int32]

NONE = -1  # no stop, route or class

BROKEN = 1e100
"""The least cost of a route that no ship can sail: above that of any plan within the limits."""

SHIP = np.dtype([(field, "f8") for field in Tariff._fields])
STOP = np.dtype([("flow", "f8"), ("first_port", "i4"), ("ports", "i4")])
VISIT = np.dtype([("port", "i4"), ("route", "i4"), ("next", "i4")])
ROUTE = np.dtype(
    [
        ("first", "i4"),
        ("size", "i4"),
        ("ship", "i4"),
        ("shuttle", "i4"),
        ("cost", "f8"),  # without fees and the origin's wharf
        ("fees", "f8"),
        ("period", "f8"),
        ("flow", "f8"),
        ("peak_flow", "f8"),
        ("cycle_miles", "f8"),
        ("shuttle_miles", "f8"),
        ("longest_leg", "f8"),
    ]
)
TALLY = np.dtype(
    [
        ("random", "u8"),  # the generator's state
        ("slots", "i8"),  # no route has this number or a higher one
        ("removed", "i8"),
        ("touched", "i8"),
        ("insertions", "i8"),
    ]
)


class Rules(NamedTuple):
    """The ship classes, by rising capacity, and the settings that decide feasibility."""

    ships: Records
    port_days: float
    days_per_mile: float
    period_step: float
    max_period: float
    cycles: bool
    shuttles: bool


class Network(NamedTuple):
    miles: Floats  # between ports
    fees: Floats  # of each port
    stops: Records
    neighbours: Integers  # of each stop, nearest first
    wharves: Floats  # what the origin pays for each class it uses
    origin: int  # both a stop, never served, and its only port


class Solution(NamedTuple):
    """Each route is a list linked through `visits`, which has one entry for each stop."""

    visits: Records
    routes: Records


class Moves(NamedTuple):
    mean_removed: float
    longest_string: float
    blink_rate: float


class Scratch(NamedTuple):
    """The state of the move under way."""

    tally: Records  # one record
    charges: Floats  # for using each class: nothing once paid, infinite while it is closed
    removed: Integers  # the stops to insert
    keys: Floats  # their order
    touched: Integers  # the routes changed
    is_touched: NDArray[np.bool_]
    last_tried: NDArray[np.int64]  # for each route, the insertion that last priced it
    candidates: Integers  # the routes that one insertion prices
