"""The arrays that the kernels work on. Stops and origins are the instance's port numbers.

A route's service is its origin, class and period, and the routes of one service are a rotation.
Where ships are not shared, each route is a rotation of one ship, under the route's own number.

Area 0 is the mainland and the islands of no archipelago, and each archipelago is a further area.
A route belongs to the area of its origin.
"""

from typing import NamedTuple

import numpy as np

from heuristics.lns.kernels.arrays import Integers, Records
from instances.problem.distances import Floats


def _record(whole: str, real: str) -> np.dtype[np.void]:
    fields = [(name, "i4") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


# `waiting` is to a day in port what `sailing` is to a mile. Only a relaxed network has it.
SHIP = _record("", "capacity sailing waiting pace purchase maintenance owned max_count")
PORT = _record("area", "load holding longest days")
ROUTE = _record(
    "first size start shuttle rotation",
    "cost overload days"  # its own cost, the tons a day that do not fit, and its time
    " flow heaviest holding longest stop_days cycle_miles shuttle_miles",
)
# `start` is NONE in a free slot. `overtime` is the work, in ships, that its ships cannot do.
ROTATION = _record("start ship routes ships", "period days overtime")
COUNTS = _record("rotations", "")  # no rotation has this number or a higher one


class Network(NamedTuple):
    """Rows of `ports` and `fixed` are the ports as plain stops, and then all again as hubs."""

    ships: Records
    period_step: float
    cycles: bool
    shuttles: bool
    share_ships: bool
    direct_calls: bool  # whether an archipelago may do without a hub
    forbidden: float  # the price of a broken rule: above the cost of any plan
    mainlands: int
    miles: Floats
    inbound: Floats  # the same, transposed
    ports: Records
    fixed: Floats  # by row and class
    neighbours: Integers  # of each port, nearest first
    candidates: Integers  # the islands that may be a hub
    wharves: Floats  # what a port pays once for each class that starts there
    bars: Floats  # by port and class: `forbidden` where it may not start
    origin: int = 0  # the port from which `start` counts


class Solution(NamedTuple):
    """Each route is a list linked through `visits`, which has one entry for each port."""

    visits: Records
    routes: Records
    fixed: Floats  # by route and class, the sum over its stops
    rotations: Records
    counts: Records  # one record
    hubs: Integers  # by area, or NONE
    ships: Integers  # in use, by class
    users: Integers  # by area and class, the number of routes


class Voyage(NamedTuple):
    """A route in one mode, or a whole rotation. Its fixed costs are in `Scratch.fixed`."""

    start: int
    miles: float
    in_port: float  # days
    load: float
    holding: float
    longest: float
