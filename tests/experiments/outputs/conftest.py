import pytest

from experiments import solve
from instances import load, read_plan
from instances.results.result import verified
from tests.support import CASES, case


def solved(instance):
    return instance, solve(instance, "sc-ga", max_evaluations=600)


def renamed(title, archipelago, names):
    instance = case("date-line")
    islands = [
        island.replace(name=name, archipelago=archipelago)
        for island, name in zip(instance.islands, names, strict=True)
    ]
    return solved(instance.replace(name=title, islands=islands))


@pytest.fixture(scope="session")
def published():
    instance = case("paper-22")
    return instance, verified(instance, "paper", read_plan(CASES / "paper-22.published-plan.json"))


@pytest.fixture(scope="session")
def date_line():
    return solved(case("date-line"))


@pytest.fixture(scope="session")
def odd_names():
    """Names that a spreadsheet, XML or a plotting library might take for something else."""
    return renamed("$a$ & b", "=A1", ["=1+1", "<script>", "50%_$x$", "#N/A"])


@pytest.fixture(scope="session")
def marked_up():
    names = ["</script><b>x</b>", '"><img src=x>', "{{ 7 * 7 }} &amp;", "島" * 200]
    return renamed("</title><b>", "<i>A</i>", names)


@pytest.fixture(scope="session")
def right_to_left():
    """One route calls at two islands with Thaana names, one after the other."""
    instance = load(CASES / "right-to-left.csv")
    return instance, solve(instance)
