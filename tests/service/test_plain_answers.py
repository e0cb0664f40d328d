"""The kernels that write whole answers, held to the general way. Any keyword leads to that."""

import itertools

import numpy as np
import pytest

import arcway
from arcway.service import create_app
from arcway.service.handlers import nearest, route

FORMS = [
    "&".join(options)
    for options in itertools.product(
        [f"overview={name}" for name in ("simplified", "full", "false")],
        [f"geometries={name}" for name in ("polyline", "polyline6", "geojson")],
        ["generate_hints=true", "generate_hints=false", "skip_waypoints=true"],
        ["technique=auto", "technique=ch&continue_straight=true&traffic=false"],
    )
]
NAME = 'A "long" \\ \t name, näher ' * 9


@pytest.fixture
def agree(monkeypatch):
    """Return whether the plain way answered."""
    answered = []
    for handler in (route, nearest):

        def spy(*arguments, answer=handler._plain_answer):
            answered.append(answer(*arguments))
            return answered[-1]

        monkeypatch.setattr(handler, "_plain_answer", spy)

    def check(client, target):
        answered.clear()
        quick, general = client.get(target), client.get(f"{target}&snapping=default")
        assert (quick.status, quick.text.count(":")) == (general.status, general.text.count(":"))
        assert repr(quick.json) == repr(general.json)  # the keys' order too
        assert quick.headers.get("X-Technique") == general.headers.get("X-Technique")
        assert len(answered) <= 1
        return any(answered)

    return check


def client_of(folder):
    return create_app(folder, cache=False).test_client()


def test_every_form_of_route_and_nearest(agree, helsinki):
    client, random = client_of(helsinki), np.random.default_rng(5)
    pairs = random.uniform((24.935, 60.164), (24.954, 60.179), (3 * len(FORMS), 2, 2)).round(6)
    for form, pair in zip(itertools.cycle(FORMS), pairs):
        start, end = (f"{lon},{lat}" for lon, lat in pair)
        assert agree(client, f"/route/v1/car/{start};{end}?{form}")
        assert agree(client, f"/route/v1/car/{start};{start}?{form}")
        assert agree(
            client, f"/nearest/v1/car/{start}?generate_hints={str('poly' in form).lower()}"
        )
    for odd in ("24.5,60.2", "200,60", "nan,60", "60.17,24.94"):
        assert not agree(client, f"/route/v1/car/{start};{odd}?steps=false")
        agree(client, f"/nearest/v1/car/{odd}?number=1")


def test_heights_names_traffic_and_lengths(agree, hillside, draw, tmp_path):
    for marks in ("ad", "1y", "yz"):
        assert agree(client_of(hillside.folder), f"/route/v1/foot/{hillside.in_url(marks)}?")
    (tmp_path / "short.toml").write_text('extends = "car"\noptimize = "shortest"')
    ways = {"abc": {"name": NAME}, "cd": {"oneway": "yes"}}
    town = draw("a-1-b---c-2-d", ways=ways, profile=tmp_path / "short.toml", techniques="cch")
    (tmp_path / "jam.csv").write_text(f"{ord('b')},{ord('c')},3\n")
    arcway.apply_traffic(town.folder, tmp_path / "jam.csv")
    client = client_of(town.folder)
    for traffic in ("true", "false"):
        assert agree(client, f"/route/v1/short/{town.in_url('12')}?traffic={traffic}")
    assert agree(client, f"/nearest/v1/short/{town.in_url('1')}?")
    table = client.get(f"/table/v1/short/{town.in_url('12')}").json
    assert table["sources"][0]["name"] == town.router.nearest(town.at("1"))[0].name
