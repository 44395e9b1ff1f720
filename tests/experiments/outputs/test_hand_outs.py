"""What a planner hands on: the timetable, the printed workbook and CSV files."""

import openpyxl
import pytest

from experiments import solve, write_output
from experiments.outputs.tables import call_rows, ship_rows
from experiments.studies.csv_text import write_csv
from instances import check
from tests.support import case


def test_the_timetable_of_one_island():
    instance = case("one-island")  # 200 miles at 12 knots, half a day in port, 480 t a call
    rows = call_rows(instance, solve(instance, "sc-ga", max_evaluations=100))
    crossing = 200 / 288
    assert [row["arrives"] for row in rows] == pytest.approx([0, 0.5 + crossing, 1 + 2 * crossing])
    assert [(r["loads"], r["delivery"]) for r in rows] == [(480, None), (None, 480), (None, None)]


def test_the_timetable_and_the_ships_agree_with_the_checker(published):
    instance, result = published
    calls, ships = call_rows(*published), ship_rows(*published)
    back = {row["route"]: row["arrives"] for row in calls}
    assert list(back.values()) == pytest.approx(
        [r.days for r in check(instance, result.plan).routes]
    )
    assert {r["port"]: r["delivery"] for r in calls if r["delivery"]} == pytest.approx(
        {island.name: island.delivery for island in result.islands}
    )
    assert sum(row["count"] for row in ships) == 12
    assert sum(row["sailing"] for row in ships) == pytest.approx(result.cost.sailing)


def test_every_sheet_prints_one_page_wide_with_room_for_long_text(marked_up, tmp_path):
    write_output(*marked_up, tmp_path / "plan.xlsx")
    for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx"):
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight) == (1, 0)
        for cell in (cell for row in sheet for cell in row if cell.data_type == "s"):
            lines = sheet.row_dimensions[cell.row].height // 15
            room = lines * sheet.column_dimensions[cell.column_letter].width
            assert room > len(cell.value) + cell.value.count("島")


@pytest.mark.parametrize(("name", "content"), [("Malé", "\ufeffa\nMalé\n"), ("Male", "a\nMale\n")])
def test_a_csv_file_tells_excel_of_its_accents(name, content, tmp_path):
    write_csv(tmp_path / "a.csv", ["a"], [[name]])
    assert (tmp_path / "a.csv").read_bytes() == content.encode()
