"""What the four searches share: the budget, the decoder, and the pricing of a chromosome."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from random import Random
from typing import NoReturn, TypeVar

from heuristics.baseline.chromosome import Chromosome, Individual, Layout
from heuristics.baseline.decoders import Decoder, GeneDecoder, ScDecoder
from heuristics.baseline.parameters import SearchParameters
from heuristics.baseline.plans import from_plan, to_plan
from heuristics.baseline.pricing import INFEASIBLE, Pricing
from heuristics.run import Run
from instances import Budget, Instance, Plan, Result
from instances.budget import Observer

P = TypeVar("P", bound=SearchParameters)


class _BudgetSpent(Exception):
    """Ends a search from wherever its last evaluation falls."""


class Search:
    """The state of one run. A search loops for ever, and `evaluate` ends it."""

    def __init__(
        self, instance: Instance, run: Run, decoder: str, seed: int, start: Plan | None = None
    ) -> None:
        self.instance, self.run = instance, run
        self.rng = Random(seed)
        self.layout = Layout(instance)
        self.pricing = Pricing(instance)
        self.has_genes = decoder == "genes"
        self.decoder: Decoder = (
            GeneDecoder(self.pricing, self.rng) if self.has_genes else ScDecoder(self.pricing)
        )
        self.start = from_plan(instance, self.layout, start) if start else None

    def evaluate(self, chromosome: Chromosome) -> Individual:
        """One evaluation. Only the segments that changed are priced again."""
        priced = self.decoder.priced
        chromosome = tuple([priced(s) if s.fitness is None else s for s in chromosome])
        fitness = math.fsum([segment.fitness or 0.0 for segment in chromosome])
        run = self.run
        run.count()
        if fitness < run.best_total and fitness < INFEASIBLE:
            run.offer(fitness, partial(to_plan, self.instance, self.decoder, chromosome))
        if run.over():
            raise _BudgetSpent
        return Individual(fitness, chromosome)


def searched(
    method: str,
    loop: Callable[[Search, P], NoReturn],
    instance: Instance,
    budget: Budget | None,
    parameters: P,
    seed: int,
    start: Plan | None,
    observer: Observer | None,
) -> Result:
    """Run a search until its budget is spent or Ctrl-C is pressed."""
    limits = parameters.limits(budget or Budget())
    run = Run(method, instance, limits, parameters, seed=seed, start=start, observer=observer)
    with run, suppress(_BudgetSpent):
        loop(Search(instance, run, parameters.decoder, seed, start), parameters)
    return run.result()
