"""What a plan is replayed through: the dates, the closures and the demand."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from instances.problem.distances import Floats
from instances.problem.weather import Closure, Storm
from instances.schema import Checked, NonNegative

DemandFactor = Annotated[float, Field(strict=True, ge=0, le=1000)]


class Assumptions(Checked):
    """When a storm closes a port, and how demand differs from the forecast."""

    wind: NonNegative
    radius: NonNegative
    before: Annotated[int, Field(strict=True, ge=0, le=365)]
    after: Annotated[int, Field(strict=True, ge=0, le=365)]
    demand_cv: Annotated[float, Field(strict=True, ge=0, le=10)]
    runs: Annotated[int, Field(strict=True, ge=1, le=10_000)]
    seed: Annotated[int, Field(strict=True, ge=0)]
    actual_demand: DemandFactor = 1.0  # what the islands use, over what was forecast


@dataclass(frozen=True)
class Conditions:
    """What happens during a replay. Times are in days from the start of `first`.

    Attributes:
        first: The first date that is replayed.
        last: The last.
        assumptions: When a storm closes a port, and how demand differs from the forecast.
        closures: Those of the table and those of the storms.
        storms: The storms that close a port.
        storms_file: Where the tracks came from.
        closures_file: Where the table came from.
    """

    first: date
    last: date
    assumptions: Assumptions
    closures: Sequence[Closure] = ()
    storms: Sequence[Storm] = ()
    storms_file: str | None = None
    closures_file: str | None = None

    @property
    def days(self) -> int:
        return self.day(self.last) + 1

    @property
    def years(self) -> range:
        return range(self.first.year, self.last.year + 1)

    @property
    def random(self) -> bool:
        return self.assumptions.demand_cv > 1e-9

    @property
    def runs(self) -> int:
        return self.assumptions.runs if self.random else 1

    @cached_property
    def year_starts(self) -> Floats:
        """The time at which each year starts, and last the end of the replay."""
        return np.array([0, *(self.day(date(y, 1, 1)) for y in self.years[1:]), self.days], float)

    @cached_property
    def closures_at(self) -> dict[str, list[Closure]]:
        by_port = defaultdict(list)
        for closure in self.closures:
            by_port[closure.port].append(closure)
        return by_port

    def without_closures(self) -> "Conditions":
        return replace(self, closures=())

    def calm(self) -> "Conditions":
        """The same dates with no closure and with steady demand."""
        return replace(self, closures=(), assumptions=self.assumptions.replace(demand_cv=0.0))

    def with_actual_demand(self, factor: float) -> "Conditions":
        """The same, with every island using so many times its forecast."""
        return replace(self, assumptions=self.assumptions.replace(actual_demand=factor))

    def day(self, when: date) -> int:
        return (when - self.first).days

    def date_at(self, time: float) -> date:
        return self.first + timedelta(days=int(time))

    def span(self, closure: Closure) -> slice:
        """The days of a closure, without those before the replay."""
        return slice(max(self.day(closure.first), 0), max(self.day(closure.last) + 1, 0))

    def closed(self, ports: Iterable[str]) -> NDArray[np.bool_]:
        """For each date, whether any of the ports is closed."""
        closed = np.zeros(self.days, bool)
        for port in ports:
            for closure in self.closures_at[port]:
                closed[self.span(closure)] = True
        return closed

    def usage(self, ports: Sequence[int], run: int) -> Floats:
        """For each port, the days' worth of mean demand that it has wanted by each date's start.

        It is empty if demand is steady. An island's draws are the same under every plan.
        """
        if not self.random:
            return np.zeros((len(ports), 0))
        usage = np.zeros((len(ports), self.days + 1))
        variance = self.assumptions.demand_cv**2
        for row, port in enumerate(ports):
            generator = np.random.default_rng([self.assumptions.seed, run, port])
            usage[row, 1:] = generator.gamma(1 / variance, variance, self.days).cumsum()
        return usage


CALM = Conditions(
    date(2001, 1, 1),
    date(2020, 12, 31),
    Assumptions(wind=0, radius=0, before=0, after=0, demand_cv=0.0, runs=1, seed=0),
)
"""No closure and steady demand, in the years that are replayed when nothing names others."""
