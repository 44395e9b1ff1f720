"""The kernels that Python calls, compiled together and cached on disk."""

from collections.abc import Callable
from typing import Any

from heuristics.lns.kernels import annealing
from heuristics.lns.kernels.compiling import source_digest
from heuristics.lns.kernels.layout import Rules
from heuristics.lns.kernels.pricing import single_stop_cost
from instances.compiled import kernel
from instances.distances import Floats


def _compile(digest: str) -> tuple[Callable[..., Any], ...]:
    """Numba's cache misses a change in a callee's file, but not one in a closure's variable."""

    def repair(*arguments: Any) -> tuple[float, float]:
        _ = digest
        return annealing.repair(*arguments)

    def anneal(*arguments: Any) -> tuple[float, float]:
        _ = digest
        return annealing.anneal(*arguments)

    def quote_ports(*arguments: Any) -> None:
        _ = digest
        annealing.quote_ports(*arguments)

    def price_singly(rules: Rules, charges: Floats, trips: Floats, flows: Floats) -> None:
        """Replace the miles of each round trip by its cost. A column's stop has one flow."""
        _ = digest
        for row in range(trips.shape[0]):
            for stop in range(trips.shape[1]):
                trips[row, stop] = single_stop_cost(rules, charges, trips[row, stop], flows[stop])

    return kernel(repair), kernel(anneal), kernel(quote_ports), kernel(price_singly)


repair, anneal, quote_ports, price_singly = _compile(source_digest())
