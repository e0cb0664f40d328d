import pytest

import arcway
from arcway.base.folders import SAMPLE_MAP


@pytest.fixture(scope="session")
def city(tmp_path_factory):
    """The sample map by car, by bike and on foot."""
    folder = tmp_path_factory.mktemp("city")
    return arcway.build(SAMPLE_MAP, folder, profile="car,bike,foot", techniques="dijkstra")
