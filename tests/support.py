"""Reference cases, other people's data and the command, for all tests."""

import json
import math
import os
import subprocess
import sys
import sysconfig
from dataclasses import replace
from pathlib import Path

import pytest

from instances import BUNDLED, load
from instances.results.result import proof_tolerance

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
OPTIMA = json.loads((CASES / "optima.json").read_text())
LOCAL_OPTIMA = json.loads((CASES / "local-optima.json").read_text())
FLEET_OPTIMA = json.loads((CASES / "fleets" / "optima.json").read_text())
COMMAND = str(
    Path(sysconfig.get_path("scripts"))
    / ("islandnet.exe" if sys.platform == "win32" else "islandnet")
)

REASONS = ("archipelago", "no choice of hubs", "supply island", "max_count")


def case(name):
    return load(name if name in BUNDLED else CASES / f"{name}.json")


def data_file(name):
    """A file of the folder that ISLANDNET_DATA names; the test is skipped without it."""
    folder = os.environ.get("ISLANDNET_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set ISLANDNET_DATA to the folder of the Maldives and CVRPLIB files")
    return Path(folder) / name


def islandnet(*arguments, **options):
    """Run the installed command as a user would."""
    command = [COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600, **options)


def assert_proves(result, total):
    """The exact method's result is the optimum `total`, and its bound never exceeded that."""
    if total == math.inf:
        assert (result.status, result.plan, result.bound) == ("infeasible", None, None)
        assert any(words in result.reason for words in REASONS)
    else:
        assert (result.status, result.reason) == ("optimal", None)
        assert result.total == pytest.approx(total, abs=proof_tolerance(total))
        assert all((point.bound or 0) <= total + proof_tolerance(total) for point in result.trace)


def assert_hub_bounds_hold(ranking):
    """Each hub's bound in the search's log lies between the optimum and that hub's own."""
    best = ranking.best
    totals = {hub.name: hub.total or math.inf for hub in ranking.hubs if hub.name}
    assert {hub.island for hub in best.search.hubs} == set(totals)
    for hub in best.search.hubs:
        bound = math.inf if hub.bound is None else hub.bound
        assert (best.total or math.inf) * (1 - 2e-9) <= bound <= totals[hub.island] * (1 + 2e-9)


def tune(monkeypatch, module, **values):
    """Change some of the parameters of one part of the exact method."""
    monkeypatch.setattr(module, "PARAMETERS", replace(module.PARAMETERS, **values))


def sample(cases, every):
    """All the cases as test parameters, of which only one in so many is in the quick run."""
    return [
        pytest.param(case, marks=[pytest.mark.slow] * bool(place % every))
        for place, case in enumerate(cases)
    ]
