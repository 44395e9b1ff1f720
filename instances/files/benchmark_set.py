"""The bundled benchmark sets: generated instances, each with its best plan and its bound.

An instance is stored as its recipe. A fingerprint guards against a generator that has drifted.
"""

import json
from collections.abc import Collection
from functools import cache, cached_property
from pathlib import Path

from instances.errors import InputError, VerificationError, shown, suggestion
from instances.files.disk import StrPath, write_text
from instances.plans.plan import Plan, Route
from instances.problem.generator import Family, generate
from instances.problem.instance import Instance, fingerprint
from instances.problem.settings import Settings, Ship
from instances.results.result import proof_tolerance
from instances.schema import Checked, without_format

SET = "isles1"  # the one that is meant where none is named
SETS = (SET, "fleets1")
TUNING = "tuning"
SET_FORMAT = 2  # format 1 lacks `ships` and `settings`


class BenchmarkEntry(Checked):
    """An instance of a benchmark set, and what is known of it.

    Attributes:
        name: Wherever an instance is expected, this name will do.
        family: What makes it hard.
        tuning: Whether it is in the part for tuning, and so not for published results.
        shape: What `generate` is given, with `seed`.
        ships: Its ship classes, in place of the generator's.
        settings: Its settings, likewise.
        wharf_factor: Multiplies the cost of every class's wharf.
        fingerprint: A digest of the instance.
        total: The cost of the best plan known.
        bound: A proven lower bound.
        routes: That plan in short: each route's mode, ship, period, origin and stops.
    """

    name: str
    family: str
    tuning: bool = False
    shape: Family
    seed: int
    ships: tuple[Ship, ...] | None = None
    settings: Settings | None = None
    wharf_factor: float = 1.0
    fingerprint: str
    total: float
    bound: float
    routes: str

    @property
    def optimal(self) -> bool:
        """Whether the best plan known is proven optimal."""
        return self.total - self.bound <= proof_tolerance(self.total)

    @cached_property
    def instance(self) -> Instance:
        """The instance, generated from its recipe.

        Raises:
            VerificationError: It does not come out as its fingerprint says.
        """
        drawn = generate(self.shape, self.seed)
        classes = self.ships or drawn.ships
        instance = drawn.replace(
            name=self.name,
            ships=[ship.replace(wharf=ship.wharf * self.wharf_factor) for ship in classes],
            settings=self.settings or drawn.settings,
        )
        if fingerprint(instance) != self.fingerprint:
            raise VerificationError(f"{self.name} comes out differently on this machine")
        return instance

    @property
    def plan(self) -> Plan:
        """The best plan known."""
        instance = self.instance
        names = {ship.name for ship in instance.ships}
        routes = []
        hubs = []
        for text in self.routes.split(";"):
            mode, ship, period, origin, *stops = text.split(",")
            key = ship if ship in names else float(ship)
            fields = {"mode": mode, "ship": key, "period": float(period)}
            routes.append(Route.from_dict(fields | {"origin": origin, "stops": stops}))
            if instance.has_island(origin):
                hubs.append(origin)
            elif instance.settings.hubs == "required":  # a hub may have no satellites
                hubs += stops
        by_archipelago = {group: hub for hub in hubs if (group := instance.island(hub).archipelago)}
        return Plan(hubs=by_archipelago, routes=tuple(routes))


def benchmark_set(name: str = SET) -> tuple[BenchmarkEntry, ...]:
    """The instances of a benchmark set, with their best plans and bounds.

    Args:
        name: A set, "isles1" or "fleets1"; its part for tuning, such as "isles1-tuning"; a family,
            such as "isles1-thin"; or one instance, such as "isles1-thin-80".

    Raises:
        InputError: No set has anything of this name.
    """
    if name not in groups():
        raise InputError(f"{shown(name)} is in no benchmark set. {suggestion(name, groups())}")
    return tuple(groups()[name])


def in_set(name: str) -> bool:
    """Whether `benchmark_set` knows this name."""
    return name.startswith(SETS) and name in groups()


def set_of(name: str) -> str:
    """The set that a part, a family or an instance belongs to."""
    return name.partition("-")[0]


def whole_set(name: str) -> tuple[BenchmarkEntry, ...]:
    """All that a set's file holds: its instances, and then its part for tuning."""
    return benchmark_set(name) + benchmark_set(f"{name}-{TUNING}")


@cache
def groups() -> dict[str, list[BenchmarkEntry]]:
    """The entries that each name stands for."""
    found: dict[str, list[BenchmarkEntry]] = {}
    for whole in SETS:
        text = (Path(__file__).parents[1] / "sets" / f"{whole}.json").read_text(encoding="utf-8")
        for fields in without_format(json.loads(text), SET_FORMAT)["instances"]:
            entry = BenchmarkEntry.from_dict(fields)
            parts = [f"{whole}-{TUNING}"] if entry.tuning else [whole, f"{whole}-{entry.family}"]
            for name in (*parts, entry.name):
                found.setdefault(name, []).append(entry)
    return found


def in_short(plan: Plan) -> str:
    """A plan as `BenchmarkEntry.routes` holds it."""
    texts = []
    for route in plan.routes:
        ship = route.ship if isinstance(route.ship, str) else f"{route.ship:.15g}"
        texts.append(
            ",".join([route.mode, ship, f"{route.period:.15g}", route.origin, *route.stops])
        )
    return ";".join(texts)


def write_set(entries: Collection[BenchmarkEntry], path: StrPath) -> None:
    """One line for each instance, so that a better record changes one line."""
    lines = (json.dumps(entry.model_dump(exclude_defaults=True)) for entry in entries)
    body = ",\n".join(lines)
    version = SET_FORMAT if any(entry.ships or entry.settings for entry in entries) else 1
    write_text(path, f'{{"format": {version}, "instances": [\n{body}\n]}}\n')
