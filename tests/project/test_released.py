"""What was released keeps working. Lines are only ever added to released-surface.txt."""

import pickle
from pathlib import Path

import pytest

import arcway
from tests.support.surface import surface

DATA = Path(__file__).parents[1] / "data"


def test_nothing_of_the_released_surface_has_gone(helsinki):
    released = set((DATA / "released-surface.txt").read_text().splitlines())
    assert sorted(released - surface(helsinki)) == []


@pytest.mark.parametrize(("name", "kmh"), [("car", 24), ("bike", 16), ("foot", 5)])
def test_a_copy_of_a_released_profile_builds(draw, name, kmh):
    profile = DATA / "released-profiles" / f"{name}.toml"
    town = draw("a---b", ways=["ab"], profile=profile, techniques="none")
    assert town.find("a", "b").duration_s == pytest.approx(360 / kmh, abs=0.02)


def test_a_released_pickle_finds_its_classes():
    for module, name in (
        ("results", "Route"),
        ("queries.results", "Leg"),
        ("errors", "NoRouteError"),
    ):
        assert pickle.loads(f"carcway.{module}\n{name}\n.".encode()) is getattr(arcway, name)
