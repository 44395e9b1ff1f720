"""What each panel of a map shows: the main network, an archipelago, or a crowded corner of one."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from experiments.outputs.chart import COLOURS, Chart
from experiments.outputs.maps import lettering
from experiments.outputs.maps.canvas import Box, Marker, View
from experiments.outputs.wording import counted, quantity
from instances import Instance, Island, Plan, Port, Route
from instances.problem.distances import Floats, straight_lines
from instances.sea import leg_path

Tracks = Mapping[tuple[str, str], Floats]  # the (lon, lat) of each leg by water
Landings = Mapping[Marker, set[str]]  # the islands that get a new wharf, and that use lighters

_MOST_PANELS = 80
_SHIP_NAME_ROOM = 110  # points, like all lengths on the sheet
SMALLEST_SIDE = 250
_LARGEST_SIDE = 1100

_LINKS = (30, 15)  # ports this near each other belong to one crowd; the second is tried next
_TOUCHING = 12
_FEWEST_IN_A_CROWD = 4
_MOST_SEARCHED = 400  # ports of a panel
_LEAST_ZOOM = 2


@dataclass(frozen=True)
class Panel:
    """The content of one panel, which does not depend on its place on the sheet."""

    title: str
    subtitle: str
    chart: Chart
    markers: dict[str, Marker]  # for each port
    names: dict[str, str]  # what to write beside a port
    routes: dict[int, Route]  # by their numbers in the plan
    ships: dict[int, str]  # what to call the class of each route, by the route's number
    landings: Landings
    tracks: Tracks
    main: bool = False
    crowd: tuple[str, ...] = ()  # the ports that a close-up shows

    def colour(self, number: int) -> str:
        return COLOURS[list(self.routes).index(number) % len(COLOURS)]

    @cached_property
    def has_direct_calls(self) -> bool:
        return self.main and "island" in self.markers.values()

    def marks_of(self, port: str) -> list[Marker]:
        """What is drawn round a port's marker. A speck has nothing."""
        marks = [mark for mark, islands in self.landings.items() if port in islands]
        return [] if self.markers[port] == "speck" else marks


def panels_of(
    instance: Instance, plan: Plan, drawn: Callable[[str, str], str], landings: Landings
) -> list[Panel]:
    """The panels of a feasible plan.

    Args:
        instance: What it is for. Every port has a position.
        plan: The plan.
        drawn: Takes a name and a stand-in, and gives the one that the fonts can draw.
        landings: The islands that bear each mark.

    Returns:
        The main network first, with the islands that it calls at. Then, unless there are too
        many, each archipelago that has a hub, and any close-up.
    """
    leaving: dict[str, dict[int, Route]] = defaultdict(dict)
    for number, route in enumerate(plan.routes, start=1):
        leaving[route.origin][number] = route
    titles = {
        archipelago: drawn(archipelago, f"Archipelago #{number}")
        for number, archipelago in enumerate(instance.archipelagos, start=1)
    }

    classes = []
    for ship in instance.ships:
        name = lettering.shortened(drawn(ship.name or "", ""), _SHIP_NAME_ROOM, 7)
        classes.append(f"{name} {quantity(ship.capacity)} t".lstrip())
    ships = {n: classes[instance.class_number(r.ship)] for n, r in enumerate(plan.routes, start=1)}

    def label(island: Island) -> str:
        number = instance.port_numbers[island.name] - len(instance.mainlands) + 1
        return drawn(island.name.removesuffix(f" ({island.archipelago})"), f"#{number}")

    hubs = {hub: label(instance.island(hub)) for hub in plan.hubs.values()}
    direct = {i.name: label(i) for i in instance.islands if i.archipelago not in plan.hubs}
    mainlands = {
        port.name: drawn(port.name, f"Mainland #{number}" if instance.mainlands[1:] else "Mainland")
        for number, port in enumerate(instance.mainlands, start=1)
    }
    markers: dict[str, Marker] = dict.fromkeys(mainlands, "mainland")
    markers |= {i.name: "hub" if i.name in hubs else "speck" for i in instance.islands}
    markers |= dict.fromkeys(direct, "island")
    routes = dict(sorted(route for port in mainlands for route in leaving[port].items()))
    tracks = tracks_of(instance, routes)
    stops = {"hub": len(hubs), "direct call": len(direct)}
    overview = Panel(
        title="Main network",
        subtitle=_subtitle(stops, instance.total_demand),
        chart=_chart(instance.ports, instance.ports, tracks),
        markers=markers,
        names=mainlands | hubs | direct,
        routes=routes,
        ships=ships,
        landings=landings,
        tracks=tracks,
        main=True,
    )
    panels = [overview]
    if len(hubs) > _MOST_PANELS:
        return panels
    for archipelago, members in instance.archipelagos.items():
        if (hub := plan.hubs.get(archipelago)) is None:
            continue
        islands = sorted(members, key=lambda island: island.name != hub)
        tracks = tracks_of(instance, leaving[hub])
        panel = Panel(
            title=titles[archipelago],
            subtitle=_subtitle({"island": len(islands)}, instance.archipelago_demand[archipelago]),
            chart=_chart(islands, islands, tracks),
            markers={i.name: "hub" if i.name == hub else "island" for i in islands},
            names={island.name: label(island) for island in islands},
            routes=leaving[hub],
            ships=ships,
            landings=landings,
            tracks=tracks,
        )
        panels += _with_close_up(panel, islands)
    return panels


def ends(route: Route) -> list[tuple[str, str]]:
    """A cycle's legs in order, or one leg from the origin to each stop of a shuttle."""
    if route.mode == "cycle":
        return list(pairwise([route.origin, *route.stops, route.origin]))
    return [(route.origin, stop) for stop in route.stops]


def panel_side(ports: int) -> float:
    """Each port gets about the same area, however many there are."""
    return min(max(70 * math.sqrt(ports), SMALLEST_SIDE), _LARGEST_SIDE)


def _subtitle(counts: Mapping[str, int], tons: float) -> str:
    ports = ", ".join(counted(count, noun) for noun, count in counts.items() if count)
    return f"{ports}, {quantity(round(tons) if tons > 100 else tons)} t a day"


def tracks_of(instance: Instance, routes: dict[int, Route]) -> Tracks:
    """The way of each leg of these routes that follows the water."""
    legs = (leg for route in routes.values() for leg in ends(route))
    return {leg: path for leg in legs if (path := leg_path(instance, *leg)) is not None}


def _chart(ports: Sequence[Port], spanned: Sequence[Port], tracks: Tracks) -> Chart:
    """A chart of the ports that spans some of them, and the legs among those."""
    names = {port.name for port in spanned}
    legs = [path for leg, path in tracks.items() if names.issuperset(leg)]
    return Chart(ports, [np.array([port.position for port in spanned], dtype=float), *legs])


def _with_close_up(panel: Panel, islands: Sequence[Port]) -> list[Panel]:
    """The panel, and another for its crowded corner if it has one. The hub comes first."""
    side = panel_side(len(islands))
    spots = View(panel.chart, Box(0, 0, side, side)).spots
    crowded = [islands[number] for number in _crowd(np.array(list(spots.values())))]
    if not crowded:
        return [panel]
    ports = tuple(port.name for port in crowded)
    hub = islands[0].name
    names = {port: name for port, name in panel.names.items() if port == hub or port not in ports}
    chart = _chart(islands, crowded, panel.tracks)
    if 1.5 * chart.extent.max() > panel.chart.extent.max():  # a leg among them goes far round
        chart = _chart(islands, crowded, {})
    return [
        replace(panel, names=names, crowd=ports),
        replace(panel, subtitle="close-up", chart=chart),
    ]


def _crowd(spots: Floats) -> list[int]:
    """The numbers of the largest crowd among the spots of a panel, if there is one."""
    if not _FEWEST_IN_A_CROWD < len(spots) <= _MOST_SEARCHED:
        return []
    apart = straight_lines(spots[:, None], spots[None, :])
    for link in _LINKS:
        groups = np.arange(len(spots))
        for one, other in np.argwhere(apart < link):  # join the groups of each near pair
            groups[groups == groups[other]] = groups[one]
        members = np.flatnonzero(groups == np.bincount(groups).argmax())
        among = apart[np.ix_(members, members)]
        touching = (among < _TOUCHING).sum() > len(members)
        if (
            len(members) >= _FEWEST_IN_A_CROWD
            and touching
            and 0 < _LEAST_ZOOM * among.max() < apart.max()
        ):
            return members.tolist()
    return []
