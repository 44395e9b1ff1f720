"""The evidence behind the exact method's bound, as papers on exact methods report it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HubBound:
    """What is proven about one hub candidate. It is ruled out once `bound` reaches the total.

    Attributes:
        bound: No plan with this hub costs less. None if there is no such plan.
        branch_bound: The same for the hub's branch routes alone, with their ships and wharves.
    """

    archipelago: str
    island: str
    bound: float | None
    branch_bound: float | None


@dataclass(frozen=True)
class SearchLog:
    """The size of a search, summed over the main network and all hubs.

    Attributes:
        nodes: Of branch and bound: a root for each network, and two for each branching.
        cuts: The cuts that were added to an LP.
        columns: The routes that were listed in a model or a table, or that pricing added to an LP.
        hubs: One for each hub candidate.
    """

    nodes: int
    cuts: int
    columns: int
    hubs: tuple[HubBound, ...] = ()
