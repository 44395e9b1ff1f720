"""Calls every kernel and library once, so that nothing compiles or loads while a clock runs."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from instances import DistanceTable, Instance, Island, Port
from milp.kernels.layout import PRICE
from milp.kernels.schedule import best_period
from milp.kernels.subsets import undominated
from milp.network import Problem
from milp.split.memory import Memory
from milp.split.partition import choose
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
    problem, watch = Problem(instance), Watch(instance, None)
    network, classes = problem.main_network(), np.arange(1)
    network.shares()
    best_period(0.0, 1.0, 1.0, math.inf, 1.0, 1.0, 1.0)
    table = RouteTable(network, classes)
    table.cheapest_partition(np.zeros(2))
    undominated(table.costs, network.first, np.zeros(1))
    pricer = Pricer(network, classes, np.zeros(2), Memory(network, 1), watch)
    duals, pool = Duals(np.zeros(1), []), dict.fromkeys(network.singles(np.arange(2)), 1.0)
    pricer.find(duals, PRICE, 0.0, 10, 1)
    with ThreadPoolExecutor(1) as thread:  # HiGHS fixes the thread count of the thread it runs on
        thread.submit(choose, network, pool, duals, watch, math.inf).result()
