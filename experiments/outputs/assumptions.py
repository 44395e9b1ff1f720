"""What a total rests on, in words for a reader who has never seen the names of the settings."""

import math
import re
from collections.abc import Callable
from typing import Any

from experiments.outputs.wording import in_days, joined, meaning_of, quantity
from instances import BUNDLED, Instance, Settings, Verdict, load
from instances.problem.scenario import repriced
from instances.results.summary import defaults
from instances.sea import SeaTable

_HUBS = {
    "required": "every archipelago has a hub",
    "optional": "an archipelago may do without a hub",
    "none": "no archipelago has a hub",
}

_PHRASES: dict[str, Callable[[Any], str]] = {
    "horizon_days": lambda days: f"costs are counted for {in_days(days)}",
    "speed_knots": lambda knots: f"ships sail at {quantity(knots)} knots",
    "port_days": lambda days: f"a call in port takes {quantity(24 * days)} hours",
    "emergency_days": lambda days: f"the emergency stock lasts {in_days(days)}",
    "storage_per_ton_day": lambda price: f"holding a ton costs {_price(price)} a day",
    "warehouse_per_ton": lambda price: f"warehouse room costs {_price(price)} a ton to build",
    "period_step": lambda step: (
        f"schedules run in steps of {in_days(step)}" if step else "schedules need not be whole days"
    ),
    "max_period": lambda days: f"ships call at least once in {in_days(days)}",
    "modes": lambda modes: f"a route is a {' or a '.join(modes)}",
    "peak_factor": lambda factor: f"the busiest season needs {factor:.12g} times the mean demand",
    "discount_rate": lambda rate: f"later costs are discounted at {100 * rate:.6g}% a year",
    "hubs": _HUBS.__getitem__,
    "share_ships": lambda _: "one ship may sail several routes",
    "lighter_cost": lambda price: f"landing goods by lighter costs {_price(price)} a ton",
}


def in_words(instance: Instance, verdict: Verdict) -> dict[str, str]:
    """The `meaning_of` a feasible plan's total, without the names of settings and options."""
    facts = meaning_of(instance, verdict)
    facts["Defaults"] = "; ".join(borrowed(instance)) or "none"
    if "Scenario" in facts:
        facts["Scenario"] = "; ".join(chosen(instance))
    if "Headroom" in facts:
        facts["Headroom"] = facts["Headroom"].replace("peak_factor", "the peak factor")
    return facts


def borrowed(instance: Instance) -> list[str]:
    """The values in use that are still those of the paper."""
    usual = defaults(instance)
    ships = ["the ships and prices of Wu et al. (2022)"] if "ships" in usual else []
    settings = (each for each in Settings() if each[0] not in Settings.LOCAL_RULES)
    return ships + [_PHRASES[name](value) for name, value in settings if name in usual]


def chosen(instance: Instance) -> list[str]:
    """The settings that are not at their default, and the what-ifs."""
    scenario = instance.scenario
    usual = repriced(Settings(), scenario.cost_scale)
    changed = [each for each in instance.settings if each[1] != getattr(usual, each[0])]
    phrases = [_PHRASES[name](value) for name, value in changed]
    if instance.settings.of_routing_file:
        phrases = ["each ship makes one voyage, as in a vehicle routing problem"]
    scaled = {f"the cost of {part}": factor for part, factor in scenario.cost_scale.items()}
    if scenario.demand_scale != 1:
        scaled["demand"] = scenario.demand_scale
    phrases += [f"{what} is multiplied by {factor:.12g}" for what, factor in scaled.items()]
    for names, verb in ((scenario.hubs, "forced"), (scenario.no_hubs, "barred")):
        if names:
            phrases.append(f"{joined(names)} {'are' if names[1:] else 'is'} {verb} as hub")
    return phrases


def distances(instance: Instance) -> str:
    """Where the miles come from."""
    if isinstance(instance.distances, SeaTable):
        return "Distances are the shortest ways by water, unless the data gave them."
    if instance.distances is not None:
        return "Distances are those of the table in the data."
    return "Distances are straight lines, which take no account of land."


def data_note(instance: Instance) -> str | None:
    """The sources and assumptions of a bundled instance, or of a copy with the same islands."""
    if instance.name not in BUNDLED:
        return None
    original = load(instance.name).with_demand_scaled(instance.scenario.demand_scale)
    same = len(original.islands) == len(instance.islands) and all(
        (ours.name, ours.position) == (theirs.name, theirs.position)
        and math.isclose(ours.total_demand, theirs.total_demand)
        for ours, theirs in zip(instance.islands, original.islands, strict=True)
    )
    return BUNDLED[instance.name] if same else None


def broken_rule(violation: str) -> str:
    """A sentence of the checker without the names of fields. Users' names are quoted, and stay."""
    words = dict.fromkeys(("max_period", "max_ship", "max_count"), "the limit")
    words["period_step"] = "the step"
    return re.sub(r"'.*?'|\".*?\"|\w+", lambda found: words.get(found[0], found[0]), violation)


def _price(dollars: float) -> str:
    cents = f"{dollars:,.2f}"
    return f"${cents.removesuffix('.00') if round(dollars, 2) == dollars else f'{dollars:,.6g}'}"
