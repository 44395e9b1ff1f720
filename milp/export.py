"""The single model as an LP or MPS file, with names that a person can read."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyomo.opt import WriterFactory

from instances import InputError, Instance
from instances.errors import shown
from instances.files import InstanceSource, StrPath, replacing, require_writable
from instances.stages import stage
from milp.model import PYOMO, build_model
from milp.problem import Problem

_LONGEST_NAME = 200  # readers allow 255, and Pyomo adds to a row's name
_LONGEST_WORD = 40

# What each part of an index is: a place, a class or a period. Other indexes hold places alone.
_BY_CLASS = {
    "wharf": "pc",
    "wharf_built": "pcp",
    "wharf_exists": "pc",
    "ships": "pct",
    "rotation_sailed": "pct",
    "rotation_used": "pctp",
    "bought": "c",
    "ships_bought": "c",
    "ships_limited": "c",
}


def write_model(instance: InstanceSource, path: StrPath, *, dominance: bool = True) -> None:
    """Write the model of `build_model` to a file, for another solver.

    Args:
        instance: An instance, a file or a bundled name.
        path: The file. Its extension, `.lp` or `.mps`, picks the format.
        dominance: As in `build_model`.

    Raises:
        InputError: The instance has too many routes to list, or the file cannot be written.
    """
    kind = Path(path).suffix.lower()
    if kind not in (".lp", ".mps"):
        raise InputError(f"{path}: cannot write a model as {shown(kind)}. End it in .lp or .mps.")
    require_writable(path)
    model = build_model(instance, dominance=dominance)
    names = _Names(model)
    options: dict[str, Any] = {"labeler": names}
    if kind == ".mps":
        options["skip_objective_sense"] = True  # minimising is the default, and not all read it
    with replacing(path) as scratch, PYOMO, _pyomo_quiet(), stage("writing the model"):
        WriterFactory(kind[1:])(model, str(scratch), lambda _: True, options)
        comment = "*" if kind == ".mps" else "\\"
        lines = [*_what_is_left_out(model.instance, dominance), *names.key()]
        head = "".join(f"{comment} {line}\n" for line in lines)
        scratch.write_bytes(head.encode() + scratch.read_bytes())


def _what_is_left_out(instance: Instance, dominance: bool) -> list[str]:
    """The warning for whoever adds constraints to the file."""
    lines = [
        "As it stands, this model has the optimum of the instance, but it lacks some routes.",
        "Each origin, set of stops and ship class has only its cheapest schedule: one order, mode",
        "and period, and for a main route one mainland port.",
    ]
    if instance.settings.share_ships:
        lines[1:] = [
            "Each origin, set of stops, ship class and period has only its shortest order."
        ]
    elif dominance and not len(Problem(instance).tied):
        lines += [
            "Dominated routes are left out too. To keep them, export with --no-dominance",
            "(in Python, dominance=False). Do so before you limit ships, routes or wharves.",
        ]
    return [
        *lines,
        "A constraint that you add may need a missing route. A solver's 'optimal' or 'infeasible'",
        "then holds only among the routes here. See 'Side constraints' in the manual.",
    ]


@contextmanager
def _pyomo_quiet() -> Iterator[None]:
    """Its writers warn on standard output of placeholders, which change no solution."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


class _Names:
    """Names such as `route(Muli,cycle,500t,4d,Dhiggaru,Maduvvari)`, in ASCII and all different.

    A place whose name ASCII cannot keep, or cannot keep apart, has its number as in `Male#3`.
    """

    def __init__(self, model: Any) -> None:
        self._model = model
        self._given: dict[int, str] = {}
        self._taken: set[str] = set()
        places = dict.fromkeys([*model.instance.port_numbers, *model.instance.archipelagos])
        self._numbers = {place: f"#{number}" for number, place in enumerate(places, start=1)}
        spellings = Counter(_spelling(place)[:_LONGEST_WORD] for place in places)
        self._words = {}
        for place, number in self._numbers.items():
            word = _spelling(place)[:_LONGEST_WORD]
            whole = word == _spelling(place) and _unaccented(place).isascii()
            self._words[place] = word if word and whole and spellings[word] == 1 else word + number

    def key(self) -> list[str]:
        """What each word and number stands for."""
        lines = [f"{n} {self._words[place]} = {place}" for place, n in self._numbers.items()]
        return ["The places in this model: number, name here = name in the instance.", *lines]

    def __call__(self, item: Any) -> str:
        if id(item) not in self._given:
            name = self._wanted(item, self._words)
            if len(name) > _LONGEST_NAME:
                name = self._wanted(item, self._numbers)
            if name in self._taken:
                name += f"_{len(self._taken)}"
            self._given[id(item)] = name
            self._taken.add(name)
        return self._given[id(item)]

    def _wanted(self, item: Any, words: dict[str, str]) -> str:
        component = item.parent_component()
        index = item.index()
        if index is None:
            return str(component.local_name)
        if component is self._model.route:
            route = self._model.candidates[index].route
            voyage = [route.mode, self._ship(route.ship), _amount(route.period, "d", 4)]
            parts = [words[route.origin], *voyage, *map(words.__getitem__, route.stops)]
        elif component.local_name in _BY_CLASS:
            keys = index if isinstance(index, tuple) else (index,)
            spell = {"p": words.__getitem__, "c": self._ship, "t": lambda t: _amount(t, "d", 4)}
            kinds = _BY_CLASS[component.local_name]
            parts = [spell[kind](key) for kind, key in zip(kinds, keys, strict=True)]
        else:
            parts = [words[key] for key in (index if isinstance(index, tuple) else (index,))]
        return f"{component.local_name}({','.join(parts)})"

    def _ship(self, ship: float | str) -> str:
        """A class that shares its capacity also gets its number, as in `300t#2`."""
        instance = self._model.instance
        number = instance.class_number(ship)
        capacity = _amount(instance.ships[number].capacity, "t")
        return f"{capacity}#{number + 1}" if isinstance(ship, str) else capacity


def _amount(value: float, unit: str, digits: int = 12) -> str:
    return _spelling(f"{value:.{digits}g}{unit}")


def _spelling(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9.]+", "_", _unaccented(name)).strip("_")


def _unaccented(name: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
