"""Ruin and recreate under annealing: this project's own heuristic. See docs/lns.md.

`search` spends the budget, `archipelago` and `main_network` keep the best of each level,
`engine` anneals one network, and `kernels` holds the compiled loop.
"""

from heuristics.lns.parameters import Parameters
from heuristics.lns.search import solve, warm_up

__all__ = ["Parameters", "solve", "warm_up"]
