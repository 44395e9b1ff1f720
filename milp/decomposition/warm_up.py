"""Price one tiny network, so that the kernels are compiled or loaded before a run is timed."""

import numpy as np

from instances import Instance, Island, Port
from milp.decomposition.rows import Rows
from milp.decomposition.variables import Variables
from milp.levels import main_network
from milp.monitor import Deadline
from milp.pricing.fixing import fix_arcs
from milp.pricing.pool import Pool
from milp.pricing.pricer import Arcs, ElementaryPricer, Pricer
from milp.pricing.subproblems import Subproblems
from milp.problem import Problem


def compile_kernels(everything: bool) -> None:
    """Short of everything, the kernels that only hard networks need wait for their first use."""
    island = Island(name="island", archipelago="alone", demand=1, x=1, y=0)
    instance = Instance(name="warm-up", mainland=Port(name="mainland", x=0, y=0), islands=(island,))
    subproblems = Subproblems(main_network(Problem(instance)))
    rows = Rows(subproblems, Variables(subproblems), (), ())
    duals = rows.duals(np.array([1e18]), np.zeros(2))
    arguments = (subproblems, Arcs.all_of(np.array([1])), np.ones((2, 1), bool), Deadline(None))
    pricer = Pricer(*arguments)
    routes = pricer.exact(duals, 0.0, 1).routes
    rows.coefficients(routes)
    if everything:
        fix_arcs(pricer, duals, np.zeros(len(subproblems)), 1, keep_ties=False)
        Pool(routes, subproblems.days(routes)).reduced_costs(duals)
        ElementaryPricer(*arguments, keep_ties=False).heuristic(duals, 0.0, 1)
