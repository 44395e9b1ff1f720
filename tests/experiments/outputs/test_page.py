"""What the page says. test_page_in_browsers.py has what it does."""

import re
from dataclasses import replace

import pytest

from experiments import result_text, solve, write_output
from experiments.outputs import assumptions, page
from experiments.outputs.wording import roughly
from instances import Settings, load
from instances.results.result import verified
from tests.browsers import words_of
from tests.support import case


@pytest.fixture
def written(tmp_path, monkeypatch):
    """The page as markup. Its maps are slow to draw, and left out."""
    monkeypatch.setattr(page, "can_draw", lambda _: False)

    def markup(instance, result, **options):
        page.write(instance, result, tmp_path / "plan.html", **options)
        return (tmp_path / "plan.html").read_text(encoding="utf-8")

    return markup


def test_the_opening_and_a_card_of_the_published_plan(published, written):
    words = words_of(written(*published))
    for sentence in [
        "Supplying 22 islands for 20 years costs $269.4 million.",
        "nothing proves it the cheapest",
        "It takes 12 ships.",
        "Build 27 wharves at 22 islands",
        "Demands and costs of Wu et al. (2022, CC BY 4.0) on stand-in coordinates.",
        "holding a ton costs $0.30 a day",
        "Its store holds 8,490 t for the whole archipelago, of which 4,245 t is for emergencies.",
    ]:
        assert sentence in words
    assert not re.search(r"[a-z]_[a-z]|--|\d, \d{3}\b", words.partition("Timetable Times")[0])


@pytest.mark.parametrize(
    ("share", "source", "sentence"),
    [
        (1, None, "It is proven that no plan is cheaper."),
        (1, "a.json", "No plan is cheaper, as a.json claims."),
        (0.9, None, "it would save at most 10%."),
        (1 - 1e-7, None, "it would save at most 0.01%."),
    ],
)
def test_how_sure_it_is(published, written, share, source, sentence):
    instance, result = published
    bounded = verified(instance, "exact", result.plan, share * result.total, claimed_by=source)
    assert sentence in words_of(written(instance, bounded))


def test_a_present_value_says_so_and_an_earlier_result_gets_its_costs(published, written):
    instance = published[0].with_settings(discount_rate=0.05)
    result = verified(instance, "paper", published[1].plan)
    markup = written(instance, result)
    assert "million, as a present value at 5% a year." in words_of(markup)
    stored = tuple(replace(island, cost=None) for island in result.islands)
    assert written(instance, replace(result, islands=stored)) == markup


def test_a_dearer_proposal_is_called_dearer(published, written):
    words = words_of(written(*published, today=solve("paper-22").plan))
    assert "costs an extra $27.4 million over 20 years, or 11.3% of today’s cost" in words
    assert "costs the same" in words_of(written(*published, today=published[1].plan))


def test_every_setting_has_words():
    assert set(assumptions._PHRASES) == set(Settings.model_fields)
    instance = case("paper-22").with_settings(speed_knots=9).with_costs_scaled(sailing=1.3)
    assert assumptions.chosen(instance.with_hubs(["3"])) == [
        "ships sail at 9 knots",
        "the cost of sailing is multiplied by 1.3",
        "3 is forced as hub",
    ]


def test_a_broken_rule_is_told_without_the_names_of_fields():
    told = assumptions.broken_rule("the period 9 is above max_period 7 of 'max_ship'")
    assert told == "the period 9 is above the limit 7 of 'max_ship'"


def test_only_the_bundled_data_get_its_credits():
    instance = load("bahamas")
    assert "GeoNames" in assumptions.data_note(instance.with_demand_scaled(1.2))
    surveyed = [island.replace(demand=1) for island in instance.islands]
    assert assumptions.data_note(instance.replace(islands=surveyed)) is None


@pytest.mark.parametrize(
    ("amount", "text"),
    [(9.984, "$9.98"), (852_055.2, "$852,055"), (999_999.8, "$1 million"), (2.5e9, "$2.5 billion")],
)
def test_dollars_in_a_sentence(amount, text):
    assert roughly(amount) == text


def test_the_page_keeps_names_as_text_and_needs_no_positions(marked_up, tmp_path):
    write_output(*marked_up, path := tmp_path / "plan.html")
    markup = path.read_text(encoding="utf-8")
    assert "&lt;/script&gt;&lt;b&gt;x" in markup and "<img" not in markup and "<i>A" not in markup
    assert f"${marked_up[1].total:,.2f}" in markup and "<svg" in markup
    unplaced = case("one-way-ring")
    write_output(unplaced, solve(unplaced, "sc-ga", max_evaluations=100), path)
    assert "There is no map" in path.read_text(encoding="utf-8")


def test_right_to_left_stops_keep_their_order_on_a_terminal(right_to_left):
    assert "\u200e, ".join(right_to_left[1].plan.routes[1].stops) in result_text(*right_to_left)
