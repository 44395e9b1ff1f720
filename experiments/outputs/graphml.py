"""A plan as a directed graph: a node for each port and an edge for each leg sailed."""

from itertools import pairwise

import networkx as nx

from experiments.outputs.tables import listed, port_rows, route_rows, voyages
from instances import Instance, Result
from instances.files import StrPath, replacing

FORMAT = 1


def write(instance: Instance, result: Result, path: StrPath) -> None:
    assert result.plan is not None
    graph = nx.DiGraph(format=FORMAT, name=instance.name, status=result.status, total=result.total)
    for row in port_rows(instance, result):
        port = instance.ports[instance.port_numbers[row["name"]]]
        position = port.model_dump(include={"x", "y", "lat", "lon"}, exclude_none=True)
        wharves = {"wharves": listed(row["wharves"])} if "wharves" in row else {}
        graph.add_node(port.name, **row | wharves | position)

    # No two legs join the same ports in the same direction, as each island is served once.
    for route, row in zip(result.plan.routes, route_rows(instance, result), strict=True):
        facts = {key: row[key] for key in ("route", "network", "mode", "ship", "period")}
        legs = (leg for voyage in voyages(route) for leg in pairwise(voyage))
        for number, leg in enumerate(legs, start=1):
            graph.add_edge(*leg, **facts, leg=number, miles=instance.distance(*leg))
    with replacing(path) as scratch:
        nx.write_graphml_xml(graph, scratch, named_key_ids=True)
