"""A fleet's day on the page, in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

expect.set_options(timeout=30_000)
MARKUP = "<img src=x> & Sons"
STOPS = f"""name\tlon\tlat\twindow\tload\tminutes
{MARKUP}\t24.9522\t60.1693\t9:00-9:30\t2\t10
Bakery\t24.9475\t60.1750\t10:00-11:00\t2\t10
Piano\t24.9384\t60.1699\t\t99\t10
"""
VANS = b"name,lon,lat,capacity,shift\nBlue van,24.9384,60.1699,10,8:00-17:00\n"


def test_a_day_from_the_example_and_from_sheets(visit, helsinki):
    _, page = visit(helsinki)
    expect(page.locator("path.route")).to_be_visible()
    assert "fleet/" not in page.evaluate("String(performance.getEntries().map((e) => e.name))")
    page.get_by_role("radio", name="Fleet").check()
    page.get_by_role("button", name="Try an example").click()
    expect(page.locator("#map .badge.stop")).to_have_count(24)
    tours = page.locator("path.tour").all()
    assert len({tour.get_attribute("stroke") for tour in tours}) == len(tours) == 3
    expect(page.locator("#timeline .stay:not(i)")).to_have_count(24)
    expect(page.locator("path.route")).to_have_count(0)

    page.get_by_text("Stops and vans").click()
    page.get_by_label("Rows of stops").fill(STOPS)
    page.locator("#vans-file").set_input_files(
        {"name": "vans.csv", "mimeType": "text/csv", "buffer": VANS}
    )
    page.route("**/optimize/**", lambda route: None, times=1)  # which is never answered
    with page.expect_request("**/optimize/**"):
        page.get_by_role("button", name="Plan the tours").click()
    with page.expect_event("requestfailed", lambda request: "/optimize/" in request.url):
        page.get_by_role("button", name="Cancel").press("Enter")
    expect(page.get_by_role("button", name="Plan the tours")).to_be_focused()

    def make_the_bakery_late(route):
        answer = route.fetch().json()
        answer["routes"][0]["steps"][2]["violations"] = [{"cause": "delay", "duration": 420}]
        route.fulfill(json=answer)

    page.route("**/optimize/**", make_the_bakery_late)
    page.keyboard.press("Enter")
    expect(page.locator("#figures")).to_contain_text("2 of 3 stops")
    expect(page.locator("#left-out li")).to_have_text(re.compile("Piano.*(heavy|capacity|carr)"))
    expect(page.get_by_role("button", name="Bakery")).to_contain_text("7 min late")
    expect(page.locator("#map .late, #timeline .track .late")).to_have_count(2)

    page.set_viewport_size({"width": 375, "height": 720})
    expect(page.locator("#panel #timeline")).to_be_visible()
    page.get_by_role("slider", name="Timeline of Blue van").press("ArrowRight")
    expect(page.locator(".visit-tip")).to_contain_text(f"{MARKUP} · Blue van, stop 1")
    expect(page.locator("#plan button.marked")).to_contain_text("window 09:00\N{EN DASH}09:30")
    expect(page.locator("img[src=x]")).to_have_count(0)
    assert page.locator("#panel").evaluate("(panel) => panel.scrollWidth") == 375

    page.get_by_role("radio", name="Route").check()
    expect(page.locator("path.route")).to_be_visible()
    expect(page.locator("path.tour, #map .badge")).to_have_count(0)
