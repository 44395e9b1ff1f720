"""Which hubs the search works on, and how far."""

import math

from milp.decomposition.pieces import Pieces
from milp.decomposition.search import Search
from milp.monitor import Monitor
from milp.network import Problem
from tests.support import case


def test_a_hub_has_no_goal_while_no_hub_of_its_archipelago_has_a_price():
    instance = case("paper-22")
    search = Search(Problem(instance), False, Pieces(), Monitor(instance, None), None)
    search.begin(None)
    nodes = search._nodes[0]
    search._access[nodes] = math.inf
    assert search._queue(nodes, math.inf, {nodes[0]}, 0.0) == [(nodes[0], math.inf)]
