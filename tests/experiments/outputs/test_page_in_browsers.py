"""What the page does in real browsers: on a desktop, on a phone, without scripts and on paper."""

import math
import re
import unicodedata
from functools import cache
from unittest.mock import patch

import pytest

from experiments import solve, write_output
from experiments.outputs import page as plan_page
from instances import ReadOptions, load
from instances.files import as_plan
from instances.results.result import verified
from tests.browsers import printed
from tests.support import CASES, case, data_file

pytestmark = pytest.mark.slow

BROWSERS = ["chromium", "firefox"]
EVERYWHERE = [("desktop", "chromium"), ("phone", "chromium"), ("phone", "firefox")]

# The middle of each port's marker, and the box of its name if that is shown.
PORTS = """nodes => nodes.map(node => {
  const {e: x, f: y} = node.getScreenCTM(), text = node.querySelector('text');
  const {x: left, y: top, width, height} = text.getBBox(), at = text.getScreenCTM();
  const named = getComputedStyle(text).visibility == 'visible';
  return {
    name: node.querySelector('title').textContent, x, y,
    speck: node.matches('.speck'), major: !node.matches('.island'),
    box: named ? new DOMRect(at.e + left, at.f + top, width, height).toJSON() : null,
  };
})"""
TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Gives a network's instance, result and page by a short name.

    These pages have no coasts, which take half a browser's time. The others have them.
    """
    folder = tmp_path_factory.mktemp("pages")

    @cache
    def made(name):
        if name == "bahamas":
            pytest.importorskip("shapely", reason="install the extra `sea`")
            instance = load(name, ReadOptions(sea=True))
            result = solve(instance)
        else:
            instance = load(data_file("maldives-20kg.json")) if name == "maldives" else case(name)
            result = solve(instance, "lns", max_evaluations=5000)
        with patch("experiments.outputs.maps.drawing.land_outlines", return_value=[]):
            write_output(instance, result, path := folder / f"{name}.html")
        return instance, result, path

    return made


def go(page, fragment):
    page.evaluate("fragment => { location.hash = fragment; }", fragment)
    page.evaluate(TWO_FRAMES)


def ports_on(page):
    page.evaluate(TWO_FRAMES)
    return {port["name"]: port for port in page.locator(".port").evaluate_all(PORTS)}


def card(page):
    page.evaluate(TWO_FRAMES)
    return page.locator(".card:visible")


def title(page):
    return card(page).locator("h3").inner_text()


def lit(page):
    return page.locator(".route.lit").evaluate_all("nodes => nodes.map(node => node.dataset.id)")


def menu(page):
    page.evaluate(TWO_FRAMES)
    return page.locator("select").evaluate("menu => menu.selectedOptions[0].text")


def touch(page, *fingers):
    """Each finger moves in ten steps from one (x, y) to another."""
    session = page.context.new_cdp_session(page)
    for step in range(11):
        points = [
            {"x": x + (to_x - x) * step / 10, "y": y + (to_y - y) * step / 10}
            for (x, y), (to_x, to_y) in fingers
        ]
        kind = "touchMove" if step else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        page.evaluate(TWO_FRAMES)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize(("screen", "browser"), EVERYWHERE)
def test_a_search_a_marker_a_name_and_a_row_lead_to_one_card(site, open_page, screen, browser):
    instance, result, path = site("bahamas")
    page = open_page(path, screen, browser)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert card(page).count() == 0
    page.get_by_label("Find an island").fill("DÚNCAN")
    page.keyboard.press("Enter")
    island = next(each for each in result.islands if each.name == "Duncan Town")
    number, route = next(
        (n, r) for n, r in enumerate(result.plan.routes, start=1) if island.name in r.stops
    )
    told = card(page).inner_text()
    ton = island.cost / 7300 / instance.island(island.name).total_demand
    for fact in (f"every {route.period:g} days", f"${island.cost / 20:,.0f}", f"${ton:,.2f}"):
        assert fact in told
    assert f"route-{number}" in lit(page) and len(lit(page)) == 2  # with its hub's main route
    top = card(page).bounding_box()["y"]
    assert 0 < page.locator(".frame").bounding_box()["y"] < 200 and top < 600

    for part in ("marker", "name"):
        page.get_by_role("link", name="Close").click()
        port = ports_on(page)[island.name]
        box = port["box"]
        on_name = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert lit(page) == []
        page.mouse.click(*(on_name if part == "name" else (port["x"], port["y"])))
        assert card(page).inner_text() == told
    go(page, "islands")
    page.locator("#islands tr", has_text=island.name).locator("td").first.click()
    assert card(page).inner_text() == told


def test_a_tap_on_the_middle_of_a_marker_opens_that_town(site, open_page):
    page = open_page(site("bahamas")[2], "phone")
    go(page, "map")
    for name, port in ports_on(page).items():
        page.touchscreen.tap(port["x"], port["y"])
        assert title(page) == name
        go(page, "map")


def test_every_main_route_can_be_picked_where_routes_share_water(site, open_page):
    page = open_page(site("bahamas")[2], "phone")
    go(page, "map")
    samples = """path => [0.5, 0.6, 0.4, 0.7, 0.3].map(share => {
      const {x, y} = path.getPointAtLength(share * path.getTotalLength())
        .matrixTransform(path.getScreenCTM());
      return [x, y];
    })"""
    for route in page.locator(".route.main").all():
        picked = []
        for point in route.evaluate(samples):
            page.touchscreen.tap(*point)
            card(page)
            picked += lit(page) if "#route" in page.url else []
            go(page, "map")
            if route.get_attribute("data-id") in picked:
                break
        assert route.get_attribute("data-id") in picked


@pytest.mark.parametrize(
    ("name", "screen", "browser"),
    [
        ("bahamas", "phone", "chromium"),
        ("bahamas", "desktop", "firefox"),
        ("maldives", "phone", "chromium"),
    ],
)
def test_hubs_are_named_and_no_name_is_nearer_to_another_marker(
    site, open_page, name, screen, browser
):
    instance, _, path = site(name)
    page = open_page(path, screen, browser)

    def gap(box, port):
        across = max(box["left"] - port["x"], port["x"] - box["right"], 0)
        return math.hypot(across, max(box["top"] - port["y"], port["y"] - box["bottom"], 0))

    majors = [port for port in ports_on(page).values() if port["major"]]
    unnamed = [port["name"] for port in majors if not port["box"]]
    assert instance.mainland.name not in unnamed and len(unnamed) <= len(majors) // 10
    for view in ["Whole network", *list(instance.archipelagos)[-2:]]:
        page.select_option("select", label=view)
        markers = [port for port in ports_on(page).values() if not port["speck"]]
        named = [port for port in markers if port["box"]]
        assert named
        for port in named:
            assert min(markers, key=lambda other: gap(port["box"], other)) is port


@pytest.mark.parametrize("browser", BROWSERS)
def test_the_menu_says_what_the_map_shows_and_is_near_for_a_keyboard(site, open_page, browser):
    page = open_page(site("bahamas")[2], "desktop", browser)
    for _ in range(12):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.tagName") == "SELECT":
            break
    else:
        pytest.fail("twelve presses of Tab did not reach the menu")

    def span():
        ports = ports_on(page)
        return ports["Nassau"]["x"] - ports["Miami"]["x"]

    whole = span()
    page.select_option("select", label="Abaco")
    assert menu(page) == "Abaco" and span() > 5 * whole
    page.get_by_label("Zoom in").click()
    assert menu(page) == "Closer view"
    go(page, "port-2")
    page.select_option("select", label="Eleuthera")
    page.evaluate("history.back()")
    page.wait_for_function("() => !location.hash")
    assert menu(page) == "Whole network" and span() == pytest.approx(whole)
    page.select_option("select", label="Abaco")
    page.reload()
    assert menu(page) == "Whole network" and span() == pytest.approx(whole)
    page.get_by_label("Zoom in").click()
    assert span() == pytest.approx(2 * whole)
    page.get_by_label("Zoom out").click()
    assert menu(page) == "Whole network"


def test_the_wheel_scrolls_the_page_unless_ctrl_is_held_and_a_drag_moves_the_map(site, open_page):
    page = open_page(site("bahamas")[2])
    go(page, "map")
    page.mouse.move(400, 400)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    page.wait_for_function("() => document.querySelector('select').value == 'closer'")
    before = ports_on(page)["Nassau"]["x"]
    page.mouse.down()
    page.mouse.move(360, 400, steps=2)
    page.mouse.up()
    assert ports_on(page)["Nassau"]["x"] == pytest.approx(before - 40, abs=0.1)
    assert card(page).count() == 0
    page.mouse.wheel(0, -2000)
    page.wait_for_function("() => scrollY == 0")


def test_in_landscape_two_fingers_zoom_and_one_still_scrolls_the_page(site, open_page):
    page = open_page(site("bahamas")[2], "landscape")
    go(page, "map")
    frame = page.locator(".frame").bounding_box()
    assert frame["height"] < 0.75 * 390 and frame["y"] < 200
    touch(page, [(230, 280), (150, 280)], [(270, 280), (350, 280)])
    assert menu(page) == "Closer view"
    before = page.evaluate("scrollY")
    touch(page, [(250, 350), (250, 150)])
    assert page.evaluate("scrollY") > before + 100


@pytest.mark.parametrize("browser", BROWSERS)
def test_a_scrolled_table_keeps_its_headings_and_row_names(site, open_page, browser):
    page = open_page(site("bahamas")[2], "phone", browser)
    go(page, "islands")
    table = page.get_by_role("region", name="Islands")
    moved = table.evaluate("box => (box.scrollTo(1e4, 1e4), [box.scrollLeft, box.scrollTop])")
    assert min(moved) > 300
    frame = table.bounding_box()
    assert table.locator("thead th").last.bounding_box()["y"] == pytest.approx(frame["y"], abs=1)
    assert table.locator("tbody th").last.bounding_box()["x"] == pytest.approx(frame["x"], abs=1)


def test_right_to_left_stops_stand_in_their_order(right_to_left, open_page, tmp_path):
    write_output(*right_to_left, path := tmp_path / "plan.html")
    cell = open_page(path).locator("#routes td.stops").last
    cell.evaluate("cell => { cell.style.whiteSpace = 'nowrap'; }")
    stops = cell.locator("a")
    assert stops.all_text_contents() == list(right_to_left[1].plan.routes[1].stops)
    lefts = [stop.bounding_box()["x"] for stop in stops.all()]
    assert lefts == sorted(lefts)


def test_names_stay_text_and_never_widen_the_page(marked_up, open_page, tmp_path):
    write_output(*marked_up, path := tmp_path / "plan.html")
    page = open_page(path, "phone")
    names = [island.name for island in marked_up[0].islands]
    assert page.locator("#islands tbody th").all_inner_texts() == names
    for name in names:
        page.get_by_label("Find an island").fill(name)
        page.locator(".matches a").first.click()
        assert title(page) == name and page.locator("img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]


def test_without_scripts_there_are_still_maps_and_cards(site, open_page):
    instance, _, path = site("bahamas")
    page = open_page(path, "phone", scripts=False)
    assert page.locator(".atlas svg:visible").count() > len(instance.archipelagos)
    assert page.locator("input:visible, select:visible, button:visible").count() == 0
    page.locator("#islands").get_by_role("link", name="Whitby").tap()
    assert page.locator(".card:visible h3").inner_text() == "Whitby"


def test_without_positions_the_search_still_finds_a_card(site, open_page):
    page = open_page(site("one-way-ring")[2], "phone")
    page.get_by_label("Find an island").fill("nowhere")
    assert page.locator(".matches").inner_text() == "No island has that name."
    page.get_by_label("Find an island").fill("b")
    page.keyboard.press("Enter")
    assert title(page) == "b"


def test_the_ships_bars_are_their_days(site, open_page):
    _, result, path = site("paper-22")
    duties = open_page(path, "phone").locator(".duties li").all()
    assert len(duties) == len(result.plan.routes)
    for duty in duties:
        whole, *days = map(float, re.findall(r"[\d.]+", duty.locator(".remark").inner_text())[-4:])
        widths = duty.locator(".bar i").evaluate_all("bars => bars.map(bar => bar.offsetWidth)")
        assert [width / sum(widths) * whole for width in widths] == pytest.approx(days, abs=0.1)


@pytest.mark.parametrize("screen", ["desktop", "phone"])
def test_a_proposal_has_todays_network_beside_it(open_page, tmp_path, screen):
    instance = load("fiji")
    proposal = verified(instance, "given", as_plan(CASES / "fleets/fiji.plan.json"))
    today = as_plan(CASES / "fleets/fiji-today.csv", instance)
    plan_page.write(instance, proposal, path := tmp_path / "plan.html", today=today)
    page = open_page(path, screen)
    assert "saves $17 million over 20 years, or 34.3%" in page.locator(".lead").inner_text()
    page.locator("#changes").get_by_role("link", name="Gau").click()
    told = card(page).inner_text()
    assert "calls every 10 days" in told and "A call every 14 days by Coaster #1" in told
    assert lit(page) == ["today-route-2", "route-8"]
    first, second = (frame.bounding_box() for frame in page.locator(".frame").all())
    assert (first["y"] == second["y"]) == (screen == "desktop")
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]


@pytest.mark.parametrize(("name", "browser"), [("maldives", "chromium"), ("bahamas", "firefox")])
def test_on_paper_the_maps_name_every_port(site, open_page, name, browser):
    instance, _, path = site(name)
    sheets = [sheet.extract_text() for sheet in printed(open_page(path, "desktop", browser))]
    assert "How sure is it?" in sheets[0] and "Main network" in sheets[0]
    maps = "".join("".join(sheets).partition("What does each ship do?")[0].split())
    for port in instance.ports:
        assert "".join(port.name.partition(" (")[0].split()) in unicodedata.normalize("NFKC", maps)


@pytest.mark.parametrize("media", ["screen", "print"])
def test_the_scale_bar_is_true(site, open_page, media):
    instance, result, path = site("paper-22")
    page = open_page(path, "phone")
    page.emulate_media(media=media)
    if media == "screen":
        panel = page.locator(".frame")
        label = page.locator(".scale")
        length = label.bounding_box()["width"]
    else:
        panel = page.locator(".atlas svg").first
        label = panel.get_by_text("nmi")
        bar = panel.locator("path[stroke-width='0.8']")
        length = bar.evaluate("bar => bar.getBBox().width * bar.getScreenCTM().a")
    markers = [panel.locator(f"[href='#mark-{kind}']").first for kind in ("mainland", "hub")]
    ends = [
        each.evaluate("use => [use.getScreenCTM().e, use.getScreenCTM().f]") for each in markers
    ]
    miles = instance.distance(instance.mainland.name, result.plan.hubs["A"])
    shown = float(label.text_content().removesuffix(" nmi"))
    assert shown * math.dist(*ends) / length == pytest.approx(miles, rel=0.01)
