"""What a Router answers with. Places are (longitude, latitude), in degrees."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .arrays import F64, I64


@dataclass(slots=True)
class Waypoint:
    """The place on a road that a point was snapped to."""

    location: tuple[float, float]
    distance_m: float  # from the point that was asked for
    name: str
    nodes: tuple[int, int]  # OpenStreetMap's ids of the segment's ends

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "Point", "coordinates": self.location}


@dataclass(slots=True, eq=False)
class Annotations:
    """One value for each segment of a leg's geometry. The turns between them are not counted."""

    nodes: I64  # OpenStreetMap's ids of the segments' ends: one more than there are segments
    ways: I64
    distance_m: F64
    duration_s: F64
    weight: F64

    @property
    def speed_m_per_s(self) -> F64:
        speeds = np.zeros(len(self.ways))
        return np.divide(self.distance_m, self.duration_s, out=speeds, where=self.duration_s > 0)


@dataclass(slots=True, eq=False)
class Line:
    """A way over the roads."""

    distance_m: float
    duration_s: float
    weight: float  # what was minimised: the duration or the distance, with penalties
    geometry: F64 = field(repr=False)  # a row of (lon, lat) for each vertex

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "LineString", "coordinates": self.geometry.tolist()}


@dataclass(slots=True, eq=False)
class Leg(Line):
    """The part of a route between two waypoints."""

    annotations: Annotations | None = field(default=None, repr=False)


@dataclass(slots=True)
class Search:
    """How much work the technique did."""

    technique: str
    settled: int = 0
    lookups: int = 0  # of a distance table


@dataclass(slots=True, eq=False)
class Route(Line):
    legs: list[Leg] = field(repr=False)
    waypoints: list[Waypoint] = field(repr=False)
    search: Search


@dataclass(slots=True)
class GraphRoute:
    """A shortest path in a plain graph, in its own weights and ids."""

    distance: float
    nodes: list[int | str] = field(repr=False)
    search: Search
