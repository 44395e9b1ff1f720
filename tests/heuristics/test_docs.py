"""The manual gives each method's real defaults."""

import re

import pytest

from heuristics import iga, lns, ppgasa, sa, sc_ga
from tests.support import ROOT


@pytest.mark.parametrize(
    ("method", "page", "heading"),
    [
        (sc_ga, "heuristics", "SC-GA"),
        (iga, "heuristics", "IGA"),
        (sa, "heuristics", "SA"),
        (ppgasa, "heuristics", "PPGASA"),
        (lns, "lns", "Parameters"),
    ],
)
def test_the_table_of_parameters_is_true(method, page, heading):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    section = text.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)` \| ([\d.]+) \|", section, re.MULTILINE)
    defaults = method.Parameters().model_dump(exclude={"decoder", "generations"})
    assert {name: float(value) for name, value in rows} == defaults
