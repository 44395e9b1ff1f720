"""A plan as one HTML page that needs no other file and no network.

`plan.html` is the outline, and the other templates are its parts. They read a `Network`. Every
port and route has a card, which a plain link opens, so the page works without its scripts.
`search.js` adds the search, and `map.js` moves the `drawing` with `lines.js` and `names.js`.
Paper, and a browser without scripts, get the `atlas` instead.
"""

import math
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2

from experiments.outputs import assumptions, wording
from experiments.outputs.chart import can_draw
from experiments.outputs.page.network import Network
from experiments.outputs.tables import COLUMNS, DOLLARS
from instances import Instance, Plan, Result, check
from instances.files import StrPath, write_text
from instances.sea import CREDIT

PAGE_FORMAT = 2

_WORDING = ("counted", "in_days", "joined", "quantity", "roughly")


def write(instance: Instance, result: Result, path: StrPath, today: Plan | None = None) -> None:
    """Write a feasible plan as the page. It has a map if every port has a position.

    Args:
        instance: The network.
        result: The plan to show.
        path: The file to write or replace.
        today: A plan to show beside it. It may break rules, but must have a cost.

    Raises:
        InputError: The file cannot be written.
    """
    proposal = Network(instance, result)
    current = None
    if today is not None:
        cost = check(instance, today).cost
        given = Result(instance=instance.name, method="", status="unknown", plan=today, cost=cost)
        current = Network(instance, given, prefix="today-")
    networks = [current, proposal] if current else [proposal]
    environment = _environment()
    environment.globals |= {
        "instance": instance,
        "plan": proposal,
        "today": current,
        "networks": networks,
        "data_note": assumptions.data_note(instance),
        "facts": assumptions.in_words(instance, proposal.verdict),
        "drawing": None,
    }
    if can_draw(instance):
        environment.globals |= _maps(instance, networks)
    write_text(path, environment.get_template("plan.html").render())


def _maps(instance: Instance, networks: list[Network]) -> dict[str, Any]:
    # These load matplotlib, whose fonts measure the names.
    from experiments.outputs.page.atlas import atlas
    from experiments.outputs.page.drawing import drawing

    return {
        "drawing": drawing(instance, [each.plan for each in networks]),
        "atlases": [atlas(instance, each.plan) for each in networks],
    }


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {name: getattr(wording, name) for name in _WORDING}
    environment.filters |= {"cell": _cell, "clock": _clock, "at_most": _at_most}
    environment.globals |= {
        "assumptions": assumptions,
        "wording": wording,
        "columns": COLUMNS,
        "coast_credit": CREDIT,
        "format": PAGE_FORMAT,
        "version": version("islandnet"),
    }
    return environment


def _cell(value: Any, key: str = "") -> str:
    if value is None or isinstance(value, str):
        return value or ""
    number_format = COLUMNS[key][1] if key else ""
    if number_format.endswith("%"):
        return f"{value:.0%}"
    if key == "cost_per_ton":
        return wording.dollars(value)
    return f"{value:,.0f}" if number_format in (DOLLARS, "#,##0") else wording.quantity(value)


def _clock(days: float | None) -> str:
    if days is None:
        return ""
    day, time = wording.clock(days)
    return f"day {day}, {time}"


def _at_most(share: float) -> str:
    """A percentage that is never rounded down."""
    return f"{math.ceil(share * 10_000) / 100:g}%"
