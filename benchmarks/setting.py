"""What every benchmark is given, and the queries that they share."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arcway.base.arrays import F64
from arcway.dataset.reader import Dataset
from arcway.roads.geodesy import E7
from arcway.roads.model import Shapes

from .rivals import Arcway, Osrm

RUSH_HOUR, NIGHT = "2026-06-02T08:00", "2026-06-02T03:00"
_WEEK = """days,hours,highway,factor
Mo-Fr,07:00-09:30,,0.7
Mo-Fr,07:00-09:30,primary,0.4
Mo-Fr,16:00-18:00,,0.8
"""


@dataclass(frozen=True)
class Setting:
    maps: Path
    work: Path
    rounds: int
    side: int = 14  # of the map of `country`, in copies of Porto

    def rivals(self, name: str | Path = "porto.osm.pbf") -> tuple[Osrm, Arcway]:
        return Osrm(self.maps / name, self.work), Arcway(self.maps / name, self.work)

    def with_typical_speeds(self, source: Path) -> Arcway:
        """Build a map with cch, and with two rush hours."""
        ours, week = Arcway(source, self.work / "week"), self.work / "week.csv"
        week.write_text(_WEEK)
        ours.build("--techniques", "alt,ch,tnr,cch", "--typical-speeds", week)
        return ours


def random_points(engine: Arcway, *shape: int, seed: int = 1) -> F64:
    """Return places some 10 m from random vertices of the roads."""
    vertices = Dataset(engine.folder).part("car", "shapes", Shapes).lonlat_e7
    random = np.random.default_rng(seed)
    return (random.choice(vertices, shape) / E7 + random.normal(0, 1e-4, (*shape, 2))).round(6)


def url(service: str, points: F64, options: str = "") -> str:
    places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
    return f"/{service}/v1/car/{places}{'?' if options else ''}{options}"


def report(what: str, figure: str) -> None:
    print(f"  {what:<52} {figure}", flush=True)
