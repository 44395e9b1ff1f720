from pathlib import Path

import openpyxl
import pytest

from instances import load
from tests.support import CASES

ISLE = [CASES / "one-island-closed.json", CASES / "one-island-closed.plan.json"]
CLOSURES = ["--closures", CASES / "one-island-closed.closures.csv"]


def test_json_workbook_and_picture(cli):
    done = cli("stress", *ISLE, *CLOSURES, "--json", "-o", "a.xlsx", "--plot", "a.svg")
    (isle,) = done.json["islands"]
    assert (isle["closed_days"], isle["tons_short"], isle["dry_days"]) == (6, 30, 3)
    heads, cells = openpyxl.load_workbook("a.xlsx")["islands"].values
    assert cells[heads.index("Short (t)")] == 30
    assert "Stock at Isle through closure" in Path("a.svg").read_text(encoding="utf-8")


def test_actual_demand_replays_a_plan_that_it_overloads(cli):
    done = cli("stress", *ISLE, "--actual-demand", 3, "--json").json
    assert done["tons_short"] > 0 == done["as_forecast_tons_short"]
    assert done["assumptions"]["actual_demand"] == 3
    findings = " ".join(done["findings"])
    assert "at 3 times the forecast demand, 1 of 1 island runs dry" in findings
    assert "a hub holds too little" not in findings


def test_a_target_writes_an_instance(cli):
    done = cli("stress", *ISLE, *CLOSURES, "--target", 1, "-o", "new.json", "--json")
    (isle,) = done.json["islands"]
    assert (isle["emergency_days"], isle["dry_days"]) == (5, 0)
    assert load("new.json").islands[0].emergency_days == 5


def test_a_target_out_of_reach_says_why(cli):
    Path("long.csv").write_text("port,from,to\nPort,2030-01-05,2031-03-01\n")
    done = cli("stress", *ISLE, "--closures", "long.csv", "--target", 1, "-o", "new.json")
    assert done.code == 1 and "closed for 421 days on end" in " ".join(done.out.split())
    assert not Path("new.json").exists()


def test_a_broken_plan_and_an_input_as_output_are_refused(cli):
    refusal = " ".join(cli("stress", *ISLE, "--demand-scale", 3).err.split())
    assert "not feasible" in refusal and "give --actual-demand" in refusal
    assert "got -1.0. Give a number of 0 or more" in cli("stress", *ISLE, "--actual-demand", -1).err
    assert "overwrite an input" in cli("stress", *ISLE, "--target", 1, "-o", ISLE[0]).err


def test_solve_and_check_warn_of_a_plan_that_runs_dry_in_calm_weather(cli):
    pytest.importorskip("pythoncdt")
    instance = [CASES / "calm-weather.json", "--sea"]
    solved = cli("solve", *instance, "--json", "-o", "plan.json")
    checked = cli("check", instance[0], "plan.json", "--sea")
    assert (solved.code, solved.json["status"], checked.code) == (0, "optimal", 0)
    for done in (solved, checked):
        (line,) = [line for line in done.err.splitlines() if "calm weather" in line]
        assert "'Vanua Balavu' and 'Moala' run dry (10,684.41 t short in 20 years)" in line
        assert "raise emergency_days to 21 at 'Lakeba'" in line

    sized = cli("stress", instance[0], "plan.json", "--sea", "--target", 0.9, "--json").json
    assert sized["given_calm_tons_short"] == pytest.approx(10_684.41, abs=0.005)
    assert sized["calm_tons_short"] == 0
    findings = " ".join(sized["findings"])
    assert "In calm weather with the stock as given, 2 of 8 islands run dry" in findings
    assert "In calm weather with the new stock, no island runs dry" in findings
