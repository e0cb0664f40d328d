"""Cost models, colours and isochrones by distance on the page, in real Chromium."""

import json
import re
import shlex

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

expect.set_options(timeout=30_000)
MISSPELT = """{
  // päätiet
  "priority": [
    {"if": "lit && lanes > 1", "multiply_by": 0.9},
    {"if": "surfce == GRAVEL", "multiply_by": 0}
  ]
}"""


def test_a_model_is_chosen_edited_and_kept_in_the_url(visit, helsinki):
    server, page = visit(helsinki)
    page.set_viewport_size({"width": 360, "height": 700})
    expect(page.locator("path.route")).to_be_visible()
    page.get_by_text("Cost model and colours").click()
    page.locator("#model").select_option("shortest")
    expect(page.locator("#model-about")).to_contain_text("The least distance")
    page.get_by_role("button", name="Edit a copy").click()
    editor, mark = page.get_by_label("Your own model"), page.locator("#editor mark")
    expect(editor).to_have_value(re.compile("distance_influence"))

    for text, line, marked in (
        (MISSPELT.replace("0.9},", "0.9}"), 5, '{"if": "surfce == GRAVEL", "multiply_by": 0}'),
        (MISSPELT.replace('"multiply_by": 0.9', '"<img src=x>": 1'), 4, "<img src=x>"),
        (MISSPELT, 5, '"surfce == GRAVEL"'),
    ):
        editor.fill(text)
        page.get_by_role("button", name="Apply").click()
        expect(page.locator("#model-error")).to_contain_text(f"Line {line}: ")
        expect(mark).to_contain_text(marked)
        assert page.locator("#editor img").count() == 0
    expect(page.locator("#model-error")).to_contain_text("Did you mean 'surface'?")
    assert page.evaluate("[document.body, panel].every((e) => e.scrollWidth <= 360)")

    mended = MISSPELT.replace("surfce", "surface").replace("päätiet", "it's $HOME")
    editor.fill(mended)
    editor.press("Control+Enter")
    expect(page.locator("path.route")).to_be_visible()
    page.get_by_role("button", name="Copy as curl").click()
    *_, body, url = shlex.split(page.evaluate("navigator.clipboard.readText()"))
    assert (json.loads(body), url.startswith(server.url)) == ({"custom_model": mended}, True)
    page.go_back()
    expect(mark).to_have_text('"surfce == GRAVEL"')
    page.go_forward()
    page.reload()
    expect(editor).to_have_value(mended)
    expect(page.locator("path.route")).to_be_visible()


def test_a_route_is_coloured_by_a_detail_and_areas_go_by_distance(visit, draw):
    markup = "<img src=x>"
    ways = {"ab": {"surface": "asphalt"}, "bc": {"surface": markup}, "cd": {"maxspeed": "20"}}
    town = draw("a---b---1---c-----------d", ways=ways)
    _, page = visit(town.folder, f"#points={town.in_url('a1d')}&colour=tag:surface")
    legend = page.locator("#legend li")
    expect(legend).to_have_text([f"{markup}: 200 m", "asphalt: 100 m", "missing: 300 m"])
    expect(page.locator("path.detail")).to_have_count(3)
    page.locator("#colour").select_option("max_speed")
    expect(legend).to_have_text(["20: 300 m", "missing: 300 m"])
    page.go_back()
    expect(legend).to_have_count(3)

    page.get_by_label("Isochrones").check()
    page.get_by_label("Unit").select_option("meters")
    expect(legend).to_have_text(["Within 250 m", "Within 500 m", "Within 750 m"])
    page.reload()
    expect(page.get_by_label("Metres", exact=True)).to_have_value("250,500,750")
