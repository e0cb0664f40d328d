import itertools

import numpy as np
import pytest

import arcway
from tests.support.drawing import Drawing, Town
from tests.support.terrain import ORIGIN, write_tile

ROWS = "abcde", "fghij", "klmno", "pqrst", "uvwxy"
STATIONS = {"c": 50, "g": 22, "i": 150, "m": 11, "q": 100, "t": 50, "w": 22}


@pytest.fixture(scope="package")
def mountains(tmp_path_factory):
    """Streets of 1 km, over ridges that lie between their junctions. The top is near a."""
    dice, folder = np.random.default_rng(1), tmp_path_factory.mktemp("mountains")
    lines = [*ROWS, *map("".join, zip(*ROWS, strict=True))]
    ways = {
        a + b: {"highway": "tertiary", "maxspeed": str(dice.choice([30, 50, 90]))}
        for line in lines
        for a, b in itertools.pairwise(line)
    }
    ways["hm"]["oneway"], ways["no"]["toll"], ways["bg"]["access"] = "yes", "yes", "private"
    picture = "\n".join(" ".join(row) for row in ROWS)
    restrictions = [("no_left_turn", "kl", "l", "gl")]
    drawing = Drawing(picture, ways, restrictions=restrictions, origin=ORIGIN, scale=20)
    (folder / "map.osm").write_text(drawing.xml())
    rows = ("{},{},{},{}".format(*drawing.places[mark], kw, mark) for mark, kw in STATIONS.items())
    (folder / "chargers.csv").write_text("\n".join(["lon,lat,power_kw,name", *rows]))
    (folder / "week.csv").write_text("hours,factor\n08:00-08:15,0.3")

    def ground(east, south):
        ridges = 30 * np.sin(east / 230) * np.cos(south / 310)
        return 900 - 0.06 * east - 0.03 * south + ridges

    options = {"chargers": folder / "chargers.csv", "typical_speeds": folder / "week.csv"}
    options |= {"elevation": write_tile(folder, ground), "techniques": "ch"}
    return Town(drawing, arcway.build(folder / "map.osm", folder / "data", **options))
