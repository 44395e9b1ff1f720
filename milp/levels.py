"""The two levels of a problem: its main network, and a branch network for each hub."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from milp.network import Choice, Network
from milp.problem import HubCall, Problem


def main_network(problem: Problem, calls: Sequence[HubCall] | None = None) -> Network:
    """The mainland, a group of each archipelago's hubs, and a group for each direct call."""
    instance = problem.instance
    hubs = defaultdict(list)
    for call in problem.hub_calls() if calls is None else calls:
        hubs[problem.island(call.port).archipelago].append(call)
    groups: list[list[HubCall] | list[int]] = []
    choices = []
    for name, members in problem.members.items():
        direct = [] if instance.settings.hubs == "required" else members.tolist()
        if hubs[name] and direct:
            choices.append(Choice(len(groups), len(groups) + 1, len(groups) + 1 + len(direct)))
        groups += [hubs[name]] if hubs[name] else []
        groups += [[port] for port in direct]
    groups += [[instance.port_numbers[island.name]] for island in instance.direct_islands]

    nodes = [problem.mainland[0], *(node for group in groups for node in group)]
    return Network(
        problem,
        problem.mainland,
        ports=np.array([node.port if isinstance(node, HubCall) else node for node in nodes]),
        group=np.repeat(np.arange(-1, len(groups)), [1, *map(len, groups)]),
        most_ships=problem.most_ships,
        calls={n: node for n, node in enumerate(nodes) if isinstance(node, HubCall)},
        choices=tuple(choices),
    )


def branch_network(
    problem: Problem, hub: int, most_ships: Sequence[float] | None = None
) -> Network:
    """A hub and its satellites, each a group of its own."""
    members = problem.members[problem.island(hub).archipelago or ""]
    ports = np.concatenate([[hub], members[members != hub]])
    most = problem.most_ships if most_ships is None else np.array(most_ships)
    return Network(problem, [int(hub)], ports, problem.own_groups[: len(ports)], most)


def empty_network(problem: Problem, port: int) -> Network:
    """What lies behind a direct call."""
    groups = problem.own_groups[:1]
    return Network(problem, [int(port)], np.array([port]), groups, problem.most_ships)


def all_are_small(problem: Problem) -> bool:
    """Whether no network needs pricing. One hub stands for its archipelago."""
    main = main_network(problem)
    hubs = main.ports[[node for node in main.first[:-1] if main.is_hub[node]]]
    return main.is_small and all(branch_network(problem, hub).is_small for hub in hubs)
