"""A leg as a search finds it, and what joining points asks of such a search."""

from collections.abc import Sequence
from typing import Protocol

import msgspec

from arcway.base.arrays import F64, U32, AnyArray
from arcway.base.errors import NoRouteError
from arcway.results.model import Search
from arcway.roads.model import Roads
from arcway.roads.tracing import RoadPath

# Columns of FoundLeg.timed. The whole of a node has its turn too.
DRIVING_CS, WHOLE_CS, WAITING_CS, WHOLE_WEIGHT, IS_LIVE = range(5)
TIMED_COLUMNS = 5


class FoundLeg(msgspec.Struct):
    """One leg, in the dataset's whole units."""

    nodes: U32
    start: float  # the position at which it joins its first node's directed edge
    end: float
    weight: int
    length_cm: int = 0
    time_cs: int = 0
    segment_count: int = 0
    near_row: int = 0  # of the anchor from which the search set out
    elapsed: float = 0.0  # by the clock: since the request's moment, at the search's far end
    departure: float | None = None  # by the clock, in centiseconds since 1970
    timed: F64 | None = None  # by the clock: a row for each node

    @property
    def path(self) -> RoadPath:
        return RoadPath(self.nodes, self.start, self.end)

    @property
    def waiting_cs(self) -> float:
        return 0.0 if self.timed is None else self.timed[:, WAITING_CS].sum()


class LegSearch(Protocol):
    """With a `sign` of -1, it runs back from the arrival, and a leg's end is its near side."""

    sign: int
    stops_cs: Sequence[int]  # the time that is spent at each point, or empty
    search: Search
    roads: Roads

    def anchors(self, snaps: AnyArray, index: int, leaving: bool) -> AnyArray: ...

    def between(self, near: AnyArray, far: AnyArray) -> FoundLeg | None:
        """Return the lightest leg between any two of the anchors. Its weight has their costs."""

    def complete(self, snaps: AnyArray, legs: list[FoundLeg]) -> list[FoundLeg]:
        """Measure what only the whole route tells."""


def no_route(index: int) -> NoRouteError:
    return NoRouteError(
        f"No legal route leads from coordinate {index} to coordinate {index + 1}. "
        "Move one of them, or use a map in which their roads connect."
    )
