"""Calls every kernel once, so that none is compiled while a clock runs."""

import math

import numpy as np

from instances import DistanceTable, Instance, Island, Port
from milp.kernels.layout import PRICE
from milp.kernels.schedule import best_period
from milp.kernels.subsets import undominated
from milp.network import Problem
from milp.split.memory import Memory
from milp.split.pricer import Duals, Pricer
from milp.subsets import RouteTable
from milp.watch import Watch


def compile_kernels() -> None:
    instance = Instance(
        name="warm-up",
        mainland=Port(name="mainland"),
        islands=(Island(name="island", archipelago="alone", demand=1),),
        distances=DistanceTable(ports=("mainland", "island"), miles=((0, 1), (1, 0))),
    )
    network, classes = Problem(instance).main_network(), np.arange(1)
    network.shares()
    network.singles(classes)
    best_period(0.0, 1.0, 1.0, math.inf, 1.0, 1.0, 1.0)
    table = RouteTable(network, classes)
    table.cheapest_partition(np.zeros(2))
    undominated(table.costs, network.first, np.zeros(1))
    pricer = Pricer(network, classes, np.zeros(2), Memory(network, 1), Watch(instance, None))
    pricer.find(Duals(np.zeros(1), []), PRICE, 0.0, 10, 1)
