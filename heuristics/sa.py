"""SA: simulated annealing, a reconstruction after Kaya and Ozkok (2020).

One solution, random moves on hub, grouping, order, mode, period and class, geometric cooling.
"""

from typing import NoReturn

from pydantic import Field

from heuristics.baseline.annealing import (
    CoolingParameters,
    EndTemperature,
    StartTemperature,
    accepts,
)
from heuristics.baseline.mutation import neighbour
from heuristics.baseline.search import Search, searched
from heuristics.baseline.starts import first_chromosome
from instances import Budget, Instance, Plan, Result
from instances.budget import Observer
from instances.schema import Count, Probability


class Parameters(CoolingParameters):
    start_temperature: StartTemperature = 0.05
    end_temperature: EndTemperature = 0.001
    moves: Count = Field(
        default=30, description="moves at each temperature, which make a generation"
    )
    double_rate: Probability = Field(
        default=0.6, description="the chance that a move is two in one"
    )

    @property
    def generation_size(self) -> int:
        return self.moves


def solve(
    instance: Instance,
    budget: Budget | None = None,
    parameters: Parameters | None = None,
    *,
    seed: int = 0,
    start: Plan | None = None,
    observer: Observer | None = None,
) -> Result:
    """The best plan found. With no limit given, the run lasts 60,000 evaluations."""
    parameters = parameters or Parameters()
    return searched("sa", _anneal, instance, budget, parameters, seed, start, observer)


def _anneal(search: Search, parameters: Parameters) -> NoReturn:
    current = search.evaluate(first_chromosome(search))
    while True:
        temperature = parameters.temperature(search.run.stage)
        for _ in range(parameters.moves):
            moved = neighbour(search, current.chromosome)
            if search.rng.random() < parameters.double_rate:
                moved = neighbour(search, moved)
            candidate = search.evaluate(moved)
            if accepts(search, current, candidate, temperature):
                current = candidate
