"""Metropolis acceptance under geometric cooling, for SA and PPGASA."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from heuristics.baseline.chromosome import Individual
from heuristics.baseline.parameters import SearchParameters
from heuristics.baseline.search import Search
from instances.schema import Positive

StartTemperature = Annotated[
    Positive,
    Field(description="the worsening, in mean costs of an island, first accepted half the time"),
]
EndTemperature = Annotated[Positive, Field(description="the same at the end of the budget")]


class CoolingParameters(SearchParameters):
    start_temperature: StartTemperature
    end_temperature: EndTemperature

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.end_temperature > self.start_temperature:
            raise ValueError(
                f"end_temperature {self.end_temperature:g} is above start_temperature "
                f"{self.start_temperature:g}. Lower it."
            )
        return self

    def temperature(self, stage: float) -> float:
        """Geometric from the start, at stage 0, to the end, at stage 1."""
        return self.start_temperature * (self.end_temperature / self.start_temperature) ** stage


def accepts(search: Search, current: Individual, candidate: Individual, temperature: float) -> bool:
    """True with probability 2 ** -(worsening / (temperature x the mean cost of an island))."""
    worsening = candidate.fitness - current.fitness
    if worsening <= 0:
        return True
    unit = current.fitness / len(search.layout.islands)
    return worsening < -temperature * unit * math.log2(1 - search.rng.random())
