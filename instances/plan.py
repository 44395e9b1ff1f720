"""A plan: the hubs and the routes. Whether it is feasible is the checker's question."""

from typing import Annotated

from pydantic import Field

from instances.limits import MAX_ISLANDS
from instances.schema import Checked, Many, Name, Number
from instances.settings import Mode


class Route(Checked):
    """One ship, of the class with capacity `ship`, that serves `stops` every `period` days."""

    origin: Name
    stops: Annotated[Many[Name], Field(max_length=MAX_ISLANDS)]
    mode: Mode
    ship: Number
    period: Number


class Plan(Checked):
    """The hub of each archipelago, and every main and branch route."""

    hubs: dict[Name, Name]
    routes: Annotated[Many[Route], Field(max_length=2 * MAX_ISLANDS)]
