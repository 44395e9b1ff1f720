"""Pricing, arc fixing and enumeration against the table of all routes, under arbitrary duals."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest

from milp.decomposition.rows import Rows, SubsetRow
from milp.decomposition.variables import CountRow, Variables
from milp.levels import branch_network, main_network
from milp.monitor import Deadline
from milp.pricing import pricer as pricer_module
from milp.pricing.fixing import fix_arcs
from milp.pricing.neighbourhoods import nearest_groups
from milp.pricing.pool import Pool
from milp.pricing.pricer import Arcs, ElementaryPricer, Pricer
from milp.pricing.routes import Routes
from milp.pricing.subproblems import Subproblems
from milp.problem import Problem
from milp.route_table import RouteTable
from tests.brute_force import local_instance
from tests.medium import medium_instance
from tests.support import sample, tune


def largest_network(seed):
    """With no two orders of equal length: of those, enumeration rightly keeps only one."""
    instance = medium_instance(seed)
    instance = local_instance(seed, base=instance) if seed % 3 == 0 else instance
    names = [port.name for port in instance.ports]
    noise = np.random.default_rng(seed).random((len(names), len(names))) * (1 - np.eye(len(names)))
    miles = instance.miles_among(range(len(names))) + noise
    miles = miles + miles.T if seed % 2 else miles
    problem = Problem(instance.replace(distances={"ports": names, "miles": miles.tolist()}))
    main = main_network(problem)
    return max(main, branch_network(problem, main.ports[1]), key=lambda network: network.groups)


def all_routes(network):
    table = RouteTable(network)
    return table.columns(*np.nonzero(table.costs < math.inf))


@pytest.mark.parametrize("seed", range(40))
def test_no_route_costs_less_than_its_stops_shares(seed):
    network = largest_network(seed)
    shares = network.shares
    for route in all_routes(network):
        assert shares[list(route.stops), route.ship].sum() <= route.cost * (1 + 1e-12)


def arbitrary_rows(subproblems, rng, count):
    """Rows with any sets, weights and memories, whether or not they would be valid cuts."""
    size, groups = len(subproblems.network.group), subproblems.network.groups
    arcs = list(combinations(range(size), 2))
    sets = [np.arange(size) == 0, *(np.r_[False, rng.random(size - 1) < 0.4] for _ in range(3))]
    entries = [
        CountRow(inside, rng.integers(-1, 3, len(subproblems)) * 1.0, 1) for inside in sets[:count]
    ]
    subset_rows = [
        SubsetRow(
            tuple(rng.choice(groups, rng.choice([3, 5]), replace=False).tolist()),
            frozenset(arc for arc in arcs if rng.random() < 0.7) if number % 3 else None,
        )
        for number in range(count)
    ]
    return Rows(subproblems, Variables(subproblems), entries, subset_rows)


@pytest.mark.parametrize("cuts", [0, 6, 70])
@pytest.mark.parametrize("seed", sample(range(21), 2))
def test_no_route_below_the_threshold_is_missed(seed, cuts, monkeypatch):
    network, rng = largest_network(seed), np.random.default_rng(seed)
    subproblems, columns = Subproblems(network), all_routes(network)
    if not columns:
        pytest.skip("no route is feasible")
    routes, rows = subproblems.routes(columns), arbitrary_rows(subproblems, rng, cuts)
    assert len(routes.subproblem) == len(columns)
    some = sorted(rng.permutation(np.unique(routes.subproblem))[:8].tolist())
    routes = routes.where(np.isin(routes.subproblem, some))
    typical = np.quantile(routes.cost / np.count_nonzero(routes.stops, axis=1), 0.1)
    branch_costs = rng.uniform(0, 0.2 * typical, len(network.ports)) * (network.group >= 0)
    values = rng.uniform(0.3, 1.5, len(rows.least)) * typical
    values[network.groups :] *= 0.1 / max(cuts, 1)
    duals, error = rows.duals(values, branch_costs), 1e-9 * typical

    def reduced(these):
        tolls = branch_costs[these.stops].sum(axis=1)
        return these.cost + tolls - rows.coefficients(these) @ values

    pool, costs = Pool(routes, subproblems.days(routes)), reduced(routes)
    assert pool.reduced_costs(duals) == pytest.approx(reduced(pool.routes), abs=error)

    neighbourhoods = nearest_groups(network, subproblems.miles, 1 + seed % 7)
    arguments = subproblems, Arcs.all_of(np.array(some)), neighbourhoods, Deadline(None)
    pricer = Pricer(*arguments)
    for threshold in (costs.min() + typical, costs.min() + 2 * error):
        for each in (pricer, ElementaryPricer(*arguments, keep_ties=False)):
            best = each.exact(duals, threshold, 5)
            assert -math.inf < best.least <= costs.min() + error
            assert best.reduced == pytest.approx(reduced(best.routes), abs=error)

    # A beam that drops nearly every path still bounds them all.
    tune(monkeypatch, pricer_module, elementary_beams=((1, False),))
    narrow = ElementaryPricer(*arguments, keep_ties=False).heuristic(
        duals, costs.min() + typical, 5
    )
    assert -math.inf < narrow.least <= costs.min() + error

    threshold = np.quantile(costs, 0.03) + 2 * error
    pricer.work[:] = 10**9
    fixed = fix_arcs(
        pricer, duals, np.full(len(subproblems), threshold), 10**4, keep_ties=seed % 4 < 2
    )
    offered = set(fixed.pool.keys(subproblems.symmetric).tolist())
    wanted = routes.where(costs < threshold - error)
    assert set(wanted.keys(subproblems.symmetric).tolist()) <= offered
    assert fixed.arcs.carry(wanted).all()


@pytest.mark.parametrize("symmetric", [False, True])
def test_only_a_route_and_its_mirror_image_share_a_key(symmetric):
    orders = [order for size in (2, 3, 4, 5) for order in permutations(range(1, 10), size)]
    stops = np.array([[0, *order, *[0] * (6 - len(order))] for order in orders] * 2)
    subproblems = np.repeat([0, 1], len(orders))
    keys = Routes(stops, subproblems, subproblems, subproblems).keys(symmetric)
    assert len(np.unique(keys)) == len(stops) // (1 + symmetric)


def test_one_route_at_two_periods_has_two_keys():
    stops, same = np.array([[0, 1, 2, 0]] * 2), np.zeros(2, int)
    first, second = Routes(stops, same, np.ones(2), np.array([4.0, 4.25])).keys(symmetric=True)
    assert first != second


def test_without_a_class_there_is_no_route():
    assert largest_network(1).singles(np.zeros(0, int)) == []
