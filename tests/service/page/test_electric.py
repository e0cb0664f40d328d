"""An electric vehicle's charge, stops and range on the page, in real Chromium."""

import re
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

expect.set_options(timeout=30_000)


def enter(page, label, text):
    page.get_by_label(label).fill(text)
    page.keyboard.press("Enter")


def test_a_trip_that_needs_a_charging_stop(visit, draw):
    """At about 0.15 kWh for each km, 1 kWh does not last the 9 km, but lasts each half."""
    chargers = "lon,lat,power_kw,name\n{b},50,<b>Inn</b>\n"
    town = draw("a--------b---c----d", ways={"abcd": {}}, scale=20, chargers=chargers)
    _, page = visit(town.folder, f"#points={town.in_url('acd')}")
    page.get_by_text("Electric", exact=True).click()
    page.get_by_label("Electric vehicle").select_option("small_car")
    expect(page.get_by_label("Battery, kWh")).to_have_value("45")
    expect(page.locator("#energy")).to_contain_text("No stop")
    expect(page.locator("#effort")).to_be_visible()
    page.get_by_label("Kind of route").select_option("Least energy")
    expect(page.get_by_label("Technique")).to_be_disabled()
    expect(page.locator("#effort")).to_be_hidden()
    page.get_by_label("Kind of route").select_option("Quickest")

    enter(page, "Battery, kWh", "1,0")
    enter(page, "Charge, %", "95")
    page.reload()
    expect(page.locator("#energy")).to_contain_text(re.compile("10% on arrival.*1 stop"))
    expect(page.locator("#map .charging")).to_have_text(re.compile("<b>Inn</b>.* min · 50 kW"))
    expect(page.locator("#steps li:has(.charger)")).to_contain_text("Charge at <b>Inn</b>")
    expect(page.locator("#stops li")).to_have_count(3)
    expect(page.locator("#map .link")).to_have_count(3)
    expect(page.locator(".chart .stop, .chart path.limit")).to_have_count(2)
    page.get_by_role("slider", name="Charge along the route").press("Home")
    expect(page.locator("#pointed")).to_have_text("At 0 m: charge 95%")

    enter(page, "Charge, %", "5")
    expect(page.locator("#status")).to_contain_text("5% is below the reserve of 10%")
    enter(page, "Charge, %", "30")
    expect(page.locator("#status")).to_contain_text(re.compile(r"gets 1\.\d km of 9\.0 km"))
    expect(page.locator("#map .charging")).to_have_text("The reserve is reached here")

    page.get_by_label("Isochrones").check()
    expect(page.locator("#legend")).to_have_text("Range on 200 Wh")
    with page.expect_request(re.compile("/isochrone/")) as asked:
        page.get_by_label("Direction", exact=True).select_option("there and back")
    assert unquote(asked.value.url).endswith("charge:0.3,reserve:0.1&roundtrip=true")
    expect(page.locator("#legend")).to_have_text("Range on 200 Wh, there and back")
    page.get_by_label("Electric vehicle").select_option("Off")
    expect(page.locator("#legend li")).to_have_count(3)
