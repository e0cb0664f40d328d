"""The height profile, demanding trails and one's own pace on the page, in real Chromium."""

import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

expect.set_options(timeout=30_000)


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_profile_and_the_map_point_at_the_same_place(visit, hillside, browser):
    _, page = visit(hillside.folder, f"#points={hillside.in_url('ad')}")
    halfway = re.compile(r"At 1\.5 km: 6(7[7-9]|8[0-3]) m · 1[1-3]% · Demanding trail")
    expect(page.locator("#climbs")).to_have_text(re.compile(r"2[34]\d m up, [45]\d m down"))
    expect(page.locator("#legend li")).to_have_text(["Demanding trail (T3): 1.0 km"])
    expect(page.locator("#map path.trail, .chart .marked")).to_have_count(2)
    expect(page.locator("#model option[value=flat]")).to_be_attached()
    page.mouse.move(*middle(page.locator("path.route")))
    expect(page.locator("#pointed")).to_have_text(halfway)
    page.mouse.move(5, 5)
    expect(page.locator("#map .cursor")).to_have_count(0)
    page.mouse.move(*middle(page.locator(".chart .area")))
    assert middle(page.locator("#map .cursor")) == pytest.approx(
        middle(page.locator("path.route")), abs=4
    )

    with page.expect_download() as download:
        page.get_by_role("button", name="Download GPX").click()
    heights = [float(e.text) for e in ElementTree.parse(download.value.path()).findall(".//{*}ele")]
    assert heights == pytest.approx([500, 620, 740, 690], abs=6)

    with browser.new_context(viewport={"width": 375, "height": 720}, has_touch=True) as phone:
        small = phone.new_page()
        small.goto(page.url)
        expect(small.locator("#heights")).to_be_in_viewport(ratio=0.99)
        x, y = middle(small.locator("path.route"))
        small.touchscreen.tap(x, y + 8)
        expect(small.locator("#pointed")).to_have_text(halfway)
        small.touchscreen.tap(*middle(small.locator(".chart .area")))
        expect(small.locator("#pointed")).to_have_text(halfway)
        expect(small.locator("#stops li")).to_have_count(2)

    page.get_by_role("textbox", name="End").fill(hillside.in_url("z"))
    page.keyboard.press("Enter")
    expect(page.locator("#routes")).to_contain_text("11.0 km")
    page.get_by_role("slider", name="Height profile").press("End")
    expect(page.locator("#pointed")).to_have_text("At 11.0 km: height unknown")


def test_trails_and_a_pace_need_no_heights(visit, draw):
    ways = {"ab": {"highway": "path", "mtb:scale": "1"}, "bc": {"highway": "footway"}, "cd": {}}
    town = draw("a---b-------c---d", ways=ways, profile="bike,foot,car", techniques="dijkstra")
    _, page = visit(town.folder, f"#points={town.in_url('ad')}")
    expect(page.locator("#legend li")).to_have_text(
        ["Pushing the bike: 200 m", "Rough trail (S1 or T2): 100 m"]
    )
    expect(page.locator("#heights")).to_be_hidden()
    page.get_by_role("radio", name="foot").check()
    page.get_by_label("Your pace").fill("1,2")
    page.keyboard.press("Enter")
    expect(page.locator("#routes")).to_contain_text("20 min")
    page.reload()
    expect(page.get_by_label("Your pace")).to_have_value("1,2")
    page.get_by_role("radio", name="car").check()
    expect(page.get_by_label("Your pace")).to_be_hidden()
