"""The page's directions: their language, their units and the played drive."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

expect.set_options(timeout=30_000)
TOWN = """
        t
        |
        e
       d c
        b
        |
s---a---f---x
"""
WAYS = {
    "saf": {"name": "Ash", "oneway": "yes", "turn:lanes": "left|through"},
    "fx": {"name": "Ash"},
    "fb": {"name": "<b>Elm</b>", "name:de": "Ulmenweg"},
    "bcedb": {"junction": "roundabout", "name": ""},
    "et": {"name": "Oak"},
}
IN_GERMAN = "Object.defineProperty(navigator, 'languages', {value: ['tlh', 'de-CH', 'en']})"
IN_THE_US = -89.4, 43.07


def test_the_language_the_units_and_the_drive(visit, draw):
    town = draw(TOWN, ways=WAYS, origin=IN_THE_US, techniques="dijkstra")
    _, page = visit(town.folder, f"#points={town.in_url('st')}")
    steps = page.locator("#steps li")
    expect(steps).to_contain_text(["Head east", "<b>Elm</b>", "roundabout", "Arrive"])
    expect(steps).to_have_count(4)
    expect(steps.first).to_contain_text("656 ft")  # 200 m

    page.add_init_script(IN_GERMAN)
    page.reload()
    expect(steps.nth(1)).to_contain_text("Links abbiegen auf Ulmenweg")
    page.get_by_label("Language of the directions").select_option(label="Français")
    page.reload()
    expect(steps.nth(1)).to_contain_text("Tournez à gauche sur <b>Elm</b>")

    page.clock.install()
    page.get_by_role("button", name="Play the drive").click()
    marker, seen = page.locator("path.driver"), set()
    expect(page.locator("#drive-primary")).to_have_text("<b>Elm</b>")
    start = marker.get_attribute("d")
    page.clock.run_for(500)
    assert marker.get_attribute("d") != start
    for _ in range(240):
        seen |= set(page.locator("#drive-voice, #banner .lanes .valid").all_text_contents())
        page.clock.fast_forward(250)
        if not marker.count():
            break
    assert "←" in seen
    assert any(text.startswith("Vous êtes arrivé à destination") for text in seen)
    expect(page.locator("#drive")).to_be_hidden()

    page.get_by_role("button", name="Play the drive").click()
    page.get_by_role("button", name="Reverse").click()
    expect(marker).to_have_count(0)
