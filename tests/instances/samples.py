"""A small table of islands, and helpers for the tests of the readers."""

import io
import zipfile

import pytest

from instances import InputError, ReadOptions, load

PORTS = [
    ["name", "archipelago", "demand", "x", "y"],
    ["Port", "mainland", None, 0, 0],
    ["Ahu", "North", 10.5, 30, 40],
    ["Bel", "North", 20, 60, 80],
]

SMALL_VRP = """NAME : small
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 0 2.5
3 3 4
4 -1 -1
DEMAND_SECTION
1 0
2 4
3 5
4 6
DEPOT_SECTION
1
-1
EOF
"""


def as_text(rows, delimiter=","):
    return "".join(
        delimiter.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows
    )


PORTS_CSV = as_text(PORTS)


def read(path, **options):
    return load(path, ReadOptions(**options))


def assert_says(action, *phrases):
    """The action raises an InputError that holds every phrase."""
    with pytest.raises(InputError) as caught:
        action()
    for phrase in phrases:
        assert phrase in str(caught.value)


def assert_refused(path, *phrases, **options):
    assert_says(lambda: read(path, **options), *phrases)


def rezipped(content, part, change):
    """A workbook with one part changed; a change that gives None removes the part."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            data = change(old.read(name)) if name.endswith(part) else old.read(name)
            if data is not None:
                new.writestr(name, data)
    return result.getvalue()
