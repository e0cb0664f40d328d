"""Banners and voice prompts, in the library and over HTTP."""

import itertools
import xml.etree.ElementTree as ET

import numpy as np
import pytest

import arcway
from arcway.service import create_app

ALL = {"steps": True, "banner_instructions": True, "voice_instructions": True}
IN_URL = "steps=true&banner_instructions=true&voice_instructions=true"
NAME = 'Fish & <break time="9s"/> {Chips} 100%'
ZIGZAG = """
    a---------------------------------------b---x
                                            c-------d
                                            y
"""
RING = """
          n
          b
    w---a   c---e
          d
          s
"""


def prompts_of(step):
    return [(x["distanceAlongGeometry"], x["announcement"]) for x in step.voice_instructions]


@pytest.fixture
def zigzag(draw):
    ways = {"abx": {"name": "Long Lane", "turn:lanes:forward": "through|right"}, "bcy": {}}
    ways["cd"] = {"name": NAME, "ref": "B 7"}
    return lambda **how: draw(ZIGZAG, ways=ways, techniques="none", **how)


def test_a_step_tells_of_the_maneuver_at_its_end(zigzag):
    first, second, third, last = zigzag().find("a", "d", **ALL).legs[0].steps
    assert prompts_of(first) == [
        (1000, "Head east on Long Lane."),
        (200, "In 200 metres, turn right."),
        (48, f"Turn right, then turn left onto {NAME}, B 7."),
    ]
    assert prompts_of(third)[-1] == (24, "You have arrived at your destination.")
    assert (last.banner_instructions, last.voice_instructions) == ([], [])
    (banner,) = second.banner_instructions
    assert (banner["primary"]["type"], banner["primary"]["modifier"]) == ("turn", "left")
    parts = [(part["type"], part["text"]) for part in banner["primary"]["components"]]
    assert parts == [("text", NAME), ("delimiter", "/"), ("icon", "B 7")]
    for prompt in second.voice_instructions:
        speak = ET.fromstring(prompt["ssmlAnnouncement"])
        assert (speak.tag, speak.text, len(speak)) == ("speak", prompt["announcement"], 0)


def test_lanes_show_when_the_turn_is_near(draw):
    ways = {"ab": {"turn:lanes": "through|through;right", "oneway": "yes"}, "bx": {}, "bc": {}}
    far, near = draw(ZIGZAG, ways=ways).find("a", "c", **ALL).legs[0].steps[0].banner_instructions
    assert "sub" not in far
    assert near["distanceAlongGeometry"] < far["distanceAlongGeometry"] == 1000
    lanes = [
        (x["directions"], x["active"], x.get("active_direction")) for x in near["sub"]["components"]
    ]
    assert lanes == [(["straight"], False, None), (["straight", "right"], True, "right")]


def test_prompts_follow_the_mode_the_speed_and_the_country(zigzag, draw):
    def early(town, **options):
        return prompts_of(town.find("a", "d", **ALL, **options).legs[0].steps[0])[1:-1]

    assert early(zigzag(profile="foot")) == [(100, "In 100 metres, turn right.")]
    assert early(zigzag(mirrored=True)) == [(244, "In 800 feet, turn left.")]
    assert early(zigzag(), voice_units="imperial") == [(244, "In 800 feet, turn right.")]
    fast = draw(ZIGZAG, ways={"abx": {"highway": "trunk", "maxspeed": "120"}, "bcd": {}}, scale=5)
    assert [distance_m for distance_m, _ in early(fast)] == [2000, 800]


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize(("goal", "degrees"), [("s", 90), ("e", 180), ("n", 270)])
def test_a_roundabout_as_one_step(draw, mirrored, goal, degrees):
    ways = {"adcba": {"junction": "roundabout"}, "wa": {}, "ds": {}, "ce": {}, "bn": {}}
    town = draw(RING, ways=ways, mirrored=mirrored, techniques="none")
    two = town.find("w", goal, **ALL).legs[0].steps
    one = town.find("w", goal, **ALL, roundabout_exits=False).legs[0].steps
    assert [step.maneuver for step in one] == ["depart", "roundabout", "arrive"]
    assert np.array_equal(one[1].geometry, np.vstack([two[1].geometry, two[2].geometry[1:]]))
    assert one[1].duration_s == pytest.approx(two[1].duration_s + two[2].duration_s)
    for steps in (one, two):
        assert steps[0].banner_instructions[0]["primary"]["degrees"] == pytest.approx(
            degrees, abs=2
        )


def test_congestion_follows_the_traffic_and_the_hour_but_no_model(draw, tmp_path):
    town = draw("a-b-c-d-e-f", ways=["abcdef"], typical="hours,factor\n07:00-09:00,0.4\n")

    def levels(**options):
        return town.find("a", "f", **options).legs[0].annotations.congestion

    assert levels() == ["unknown"] * 5
    assert levels(depart_at="2026-06-02T08:00") == ["heavy"] * 5
    assert levels(depart_at="2026-06-02T12:00") == ["low"] * 5
    free_kmh = 3.6 * town.find("a", "f").legs[0].annotations.speed_m_per_s[0]
    shares = {"ab": 0.9, "bc": 0.6, "cd": 0.3, "de": 0.1}
    rows = (f"{ord(u)},{ord(v)},{free_kmh * share}\n" for (u, v), share in shares.items())
    (tmp_path / "live.csv").write_text("".join(rows))
    arcway.apply_traffic(town.folder, tmp_path / "live.csv")
    town.router = arcway.Router(town.folder)
    slow = {"speed": [{"if": "true", "multiply_by": 0.1}]}
    assert (
        levels() == levels(custom_model=slow) == ["low", "moderate", "heavy", "severe", "unknown"]
    )


def test_the_server_says_what_the_library_does(helsinki):
    client, router = create_app(helsinki).test_client(), arcway.Router(helsinki)
    groups = np.random.default_rng(4).uniform((24.935, 60.164), (24.954, 60.179), (21, 3, 2))
    for points, language in zip(groups.round(6), itertools.cycle(["en", "de-CH", "fr"])):
        places = ";".join(f"{lon},{lat}" for lon, lat in points)
        (route,) = client.get(f"/route/v1/car/{places}?{IN_URL}&language={language}").json["routes"]
        assert (route["voiceLocale"], route["voiceUnits"]) == (language, "metric")
        for leg, ours in zip(
            route["legs"], router.route(points, language=language, **ALL).legs, strict=True
        ):
            for step, expected in zip(leg["steps"], ours.steps, strict=True):
                assert (step["name"], step["maneuver"]["instruction"]) == (
                    expected.name,
                    expected.instruction,
                )
                assert step["bannerInstructions"] == expected.banner_instructions
                assert step["voiceInstructions"] == expected.voice_instructions
            for step, kind in itertools.product(leg["steps"][:-1], ("banner", "voice")):
                at_m = [told["distanceAlongGeometry"] for told in step[f"{kind}Instructions"]]
                assert at_m == sorted(set(at_m), reverse=True)
                assert 0 <= at_m[-1] <= at_m[0] <= step["distance"]
    for options, word in (
        ("language=xx&steps=true", "language"),
        ("voice_instructions=true", "steps"),
    ):
        refusal = client.get(f"/route/v1/car/{places}?{options}")
        assert (refusal.status_code, word in refusal.json["message"]) == (400, True)
