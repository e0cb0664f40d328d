"""The map page, in real Chromium."""

import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

import arcway
from arcway.base.folders import SAMPLE_MAP
from tests.arcway.test_traffic import speeds_file

pytestmark = pytest.mark.slow

expect.set_options(timeout=30_000)
HAS_INK = """(canvas) =>
    canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"""


def test_the_demo_opens_on_a_route_with_its_search_and_compares_all(visit):
    _, page = visit(None)
    expect(page.locator("#steps li").first).to_contain_text("Head ")
    expect(page.locator("#legend")).to_contain_text("Settled from the end")
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap")
    assert page.locator(".leaflet-search-pane canvas").evaluate(HAS_INK)
    page.wait_for_load_state("networkidle")
    assert any(tile.evaluate(HAS_INK) for tile in page.locator("canvas.leaflet-tile").all())

    page.get_by_role("button", name="Compare all").click()
    expect(page.locator("#verdict")).to_have_text("All 14 found the same cost.")
    for technique, structure in (("tnr", "Access nodes"), ("alt", "Landmarks"), ("sharc", "Cells")):
        page.get_by_role("button", name=technique, exact=True).click()
        expect(page.locator("#legend")).to_contain_text(structure)


def test_points_and_areas_are_set_by_mouse_and_kept_in_the_url(visit, tmp_path):
    server, page = visit(arcway.build(SAMPLE_MAP, tmp_path / "two", profile="car,foot"))
    expect(page.locator("path.route")).to_be_visible()
    page.get_by_label("foot").check()
    page.locator("#map").click(position={"x": 300, "y": 400})
    expect(page.locator("#stops li")).to_have_count(3)
    before = page.get_by_role("textbox", name="Start").input_value()
    page.locator("#map .pin.start").drag_to(
        page.locator("#map"), target_position={"x": 350, "y": 550}
    )
    expect(page.get_by_role("textbox", name="Start")).not_to_have_value(before)

    page.get_by_role("button", name="Avoid an area").click()
    for x, y in ((400, 300), (460, 300), (430, 250)):
        page.locator("#map").click(position={"x": x, "y": y})
    page.get_by_role("button", name="Finish the area").click()
    expect(page).to_have_url(re.compile("profile=foot.*avoid="))

    page.reload()
    expect(page.locator("#stops li")).to_have_count(3)
    page.get_by_role("button", name="Copy as curl").click()
    expect(page.locator("#routes button")).to_have_count(1)
    target = page.evaluate("navigator.clipboard.readText()").removeprefix(f"curl '{server.url}")[
        :-1
    ]
    assert ("avoid=" in target, len(server.get(target).json["routes"][0]["legs"])) == (True, 2)

    page.get_by_label("Isochrones").check()
    expect(page.locator("path.isochrone")).to_have_count(3)


def test_the_keyboard_is_enough_at_a_phones_width(visit, helsinki):
    _, page = visit(helsinki, "#points=")
    page.set_viewport_size({"width": 360, "height": 700})
    expect(page.locator("#status")).to_have_text("Click the map to set the start.")
    page.locator("#map").press("Enter")
    page.get_by_role("textbox", name="End").fill("24.9522, 60.1693")
    page.keyboard.press("Enter")
    expect(page.locator("#routes button").first).to_contain_text("min")
    assert page.evaluate("[document.body, panel].every((e) => e.scrollWidth <= 360)")


def test_a_name_is_never_markup_and_failures_are_said(visit, draw):
    name = "<script>document.title='run'</script><img src=x onerror=alert(1)>"
    town = draw("a-1-2-b", ways={"ab": {"name": name, "oneway": "yes"}})
    server, page = visit(town.folder, f"#points={town.in_url('12')}")
    expect(page.locator("#steps")).to_contain_text(name)
    assert (page.title(), page.locator("#steps img, #steps script").count()) == ("Arcway", 0)
    assert (
        "default-src 'none'; script-src 'self';"
        in server.get("/").headers["Content-Security-Policy"]
    )

    page.goto(f"{server.url}/#points={town.in_url('21')}")
    expect(page.locator("#status")).to_contain_text("No route joins")
    server.stop()
    page.get_by_label("Isochrones").check()
    expect(page.locator("#status")).to_contain_text("does not answer")


def test_it_asks_for_a_key_and_keeps_it_out_of_the_url(visit, helsinki):
    _, page = visit(helsinki, api_keys="sesame")
    for key in ("wrong", "sesame"):
        page.get_by_label("This server needs an API key").fill(key)
        page.keyboard.press("Enter")
        expect(page.locator("#status" if key == "wrong" else "#steps")).to_contain_text(
            re.compile("refused|Head")
        )
    assert "sesame" not in page.url


def test_lanes_and_the_time_and_the_vehicle(visit, draw):
    ways = {"sa": {"oneway": "yes", "turn:lanes": "through|right"}, "ab": {}, "bt": {}, "acdb": {}}
    ways["ab"] = {"maxheight": "3", "access:conditional": "no @ (07:00-09:00)"}
    town = draw("s---a-------b---t\n\n    c-------d", ways=ways)
    _, page = visit(town.folder, f"#points={town.in_url('st')}")
    expect(page.locator("#routes")).to_contain_text("400 m")
    page.get_by_text("Time, vehicle and tolls").click()
    for height, length in (("3,5", "600 m"), ("", "400 m")):
        page.get_by_label("Height, m").fill(height)
        page.keyboard.press("Enter")
        expect(page.locator("#routes")).to_contain_text(length)
    page.get_by_label("When").select_option("depart_at")
    page.get_by_label("The map's local time").fill("2026-06-02T08:00")
    page.reload()
    expect(page.locator("#times")).to_have_text("Leave at 08:00 and arrive at 08:01.")
    expect(page.locator("#steps li").nth(1)).to_contain_text("Turn right")
    expect(page.get_by_role("img", name="Use lane 2 of 2")).to_be_visible()


def test_finding_reversing_marking_and_downloading(visit, helsinki):
    _, page = visit(helsinki, "#points=24.9384,60.1699")
    page.get_by_role("searchbox").fill("etelaesp")
    page.get_by_role("button", name="Eteläesplanadi").click()
    expect(page.locator("path.link")).to_have_count(2)
    page.get_by_role("button", name="Reverse").click()
    expect(page.get_by_role("textbox", name="End")).to_have_value("24.9384, 60.1699")
    expect(page.locator("#steps li").first).to_contain_text("Eteläesplanadi")
    page.locator("#steps button").nth(1).click()
    expect(page.locator("path.mark")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download GPX").click()
    track = ElementTree.parse(download.value.path()).findall(".//{*}trkpt")
    assert (float(track[-1].get("lon")), len(track) > 20) == (
        pytest.approx(24.9384, abs=1e-3),
        True,
    )


def test_the_route_follows_a_pin_and_a_double_click_adds_one_point(visit, helsinki):
    _, page = visit(helsinki)
    expect(page.locator("#effort-text")).to_contain_text("settled")
    line, pin = page.locator("path.route").get_attribute("d"), page.locator("#map .pin.end")
    pin.hover()
    page.mouse.down()
    page.mouse.move(800, 400, steps=5)
    expect(page.locator("path.route")).not_to_have_attribute("d", line)
    page.mouse.up()
    page.locator("#map").dblclick(position={"x": 150, "y": 150})
    page.wait_for_load_state("networkidle")
    expect(page.locator("#stops li")).to_have_count(3)


def test_pasted_points_and_an_isochrones_link(visit, helsinki):
    _, page = visit(helsinki, "#points=24.9384,60.1699&view=isochrones&minutes=3")
    area, stage = (page.locator(own).bounding_box() for own in ("path.isochrone", "#map"))
    assert stage["height"] / 3 < area["height"] < stage["height"]
    for typed, shown in (("60.1750, 24.9475", "24.9475, 60.175"), ("2.35, 48.85", "2.35, 48.85")):
        page.get_by_role("textbox", name="Start").fill(typed)
        page.keyboard.press("Enter")
        expect(page.get_by_role("textbox", name="Start")).to_have_value(shown)
    expect(page.locator("#status")).to_contain_text("Start: no road is near")


def test_traffic_is_drawn_on_the_route(visit, draw, tmp_path):
    town = draw("a---b---c", ways=["abc"], techniques="ch")
    arcway.apply_traffic(town.folder, speeds_file(tmp_path, ab=3))
    _, page = visit(town.folder, f"#points={town.in_url('ac')}")
    expect(page.locator("#legend")).to_contain_text("Jammed")
    expect(page.locator("path.delay")).to_have_count(1)
    page.get_by_text("Time, vehicle and tolls").click()
    page.get_by_label("Live traffic").uncheck()
    expect(page.locator("path.delay")).to_have_count(0)


def test_a_users_map_opens_on_auto_without_the_searchs_dots(visit, helsinki):
    _, page = visit(helsinki)
    expect(page.locator("#effort-text")).to_contain_text("settled")
    expect(page.get_by_label("Technique")).to_have_value("auto")
    expect(page.get_by_label("Search space")).not_to_be_checked()
    expect(page.locator("#legend")).to_be_empty()


def test_back_undoes_a_step_and_forward_does_it_again(visit, helsinki):
    _, page = visit(helsinki, "#points=24.9384,60.1699;24.9522,60.1693")
    start = page.get_by_role("textbox", name="Start")
    page.get_by_role("button", name="Reverse").click()
    page.get_by_role("button", name="Start over").click()
    expect(page.locator("#routes")).to_be_hidden()
    for move, point in (
        (page.go_back, "24.9522, 60.1693"),
        (page.go_back, "24.9384, 60.1699"),
        (page.go_forward, "24.9522, 60.1693"),
    ):
        move()
        expect(start).to_have_value(point)
        expect(page.locator("#routes")).to_be_visible()


def test_a_wait_for_the_compiler_is_explained_until_the_answer_comes(visit, helsinki):
    server, page = visit(helsinki)
    expect(page.locator("path.route")).to_be_visible()
    assert server.get("/page/compiling").json == {"is_compiling": False}
    held = []
    page.route("**/page/compiling", lambda route: route.fulfill(json={"is_compiling": True}))
    page.route("**/route/v1/**", lambda route: held.append(route))
    page.reload()
    expect(page.locator("#status")).to_contain_text("The server is compiling")
    expect(page.locator("#status")).to_have_css("clip-path", "none")
    held[0].continue_()
    expect(page.locator("path.route")).to_be_visible()
    expect(page.locator("#status")).to_be_empty()


def edit_routes(page, edit):
    """Load the page again, with the server's answers to /route passed through `edit`."""
    page.route("**/route/v1/**", lambda route: route.fulfill(json=edit(route.fetch().json())))
    page.reload()


@pytest.mark.parametrize("size", [(320, 568), (390, 664), (844, 390), (1280, 720)], ids=str)
def test_three_routes_show_their_time_and_distance_without_scrolling(visit, helsinki, size):
    _, page = visit(helsinki)
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    times = [{"duration": seconds, "distance": 1234567} for seconds in (599, 46740, 46800)]
    edit_routes(page, lambda found: found | {"routes": [found["routes"][0] | t for t in times]})
    cards = page.locator("#routes button")
    expect(cards).to_have_count(3)
    for card in cards.all():
        expect(card).to_be_in_viewport(ratio=0.99)
    assert page.evaluate("[panel, routes].every((e) => e.scrollWidth <= e.clientWidth)")


def test_warnings_are_shown_as_text_until_the_next_answer(visit, helsinki):
    _, page = visit(helsinki)
    warnings = ["Point 0 is 900 m from <b>its road</b>."]
    edit_routes(page, lambda found: found | {"warnings": warnings})
    expect(page.locator("#warnings li")).to_have_text(warnings)
    page.get_by_role("button", name="Start over").click()
    expect(page.locator("#warnings")).to_be_hidden()
