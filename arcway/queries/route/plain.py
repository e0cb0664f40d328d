"""The commonest query: a route between two points, with no time and nothing asked of the points.

The search takes less time than the Python that prepares a general query. So this takes the same
compiled steps as query.py with little in between, and leaves every refusal to that.
"""

from typing import Any

import numpy as np

from arcway.algorithms.graph.csr import INFINITY
from arcway.algorithms.search.engine import Engine, find_path
from arcway.base.compiled import brief_kernel, wide
from arcway.costing.costing import Costing
from arcway.costing.indexes import engine_for
from arcway.costing.metrics import WeightedRoads, timeless_metric
from arcway.costing.plan import Demand, plan_search
from arcway.costing.recurrence import note_use
from arcway.queries.legs.kernels import Counts, conclude, open_leg
from arcway.queries.legs.model import FoundLeg
from arcway.queries.points.query_points import fill_query_point
from arcway.queries.points.reachability import are_free
from arcway.queries.points.snap import FAR_M, waypoints_at
from arcway.results.model import Leg, Route, Search
from arcway.roads.edges import NOWHERE
from arcway.roads.model import UNITS_PER_WHOLE
from arcway.roads.snapping import snap_all
from arcway.roads.tracing import draw_line
from arcway.snapshot.buffers import Buffers, RoadWorkspace
from arcway.snapshot.profile_graph import ProfileGraph

from .annotations import annotate
from .climbs import add_climbs
from .details import Details, add_steps

Ends = tuple[
    float, float, float, float
]  # the longitude and the latitude of the start, and then of the end


def search_plainly(
    metric: WeightedRoads, workspace: RoadWorkspace, ends: Ends, technique: str
) -> tuple[str, Counts, int] | None:
    """Return the technique, and what `close_leg` takes. `two_snaps[1]` then holds the snaps.

    Return None unless the points stay where they snap, and need no warning.
    """
    profile = metric.key.profile
    counts = _open(workspace, *ends, profile.max_snap_distance_m)
    if (
        not counts[0]
        or metric.warnings
        or (metric.key.verdict and _is_stranded(profile, workspace))
    ):
        return None
    technique, engine = metric.choices.get(technique) or _choose(metric, technique)
    terminals = workspace.terminals
    cost = find_path(
        engine, terminals.sources[: counts[2]], terminals.targets[: counts[3]], workspace.work
    )
    return technique, counts, cost


def find_plain_route(
    costing: Costing, buffers: Buffers, points: Any, technique: str, details: Details
) -> Route | None:
    match points.tolist() if type(points) is np.ndarray else points:
        case [[float(lon), float(lat)], [float(end_lon), float(end_lat)]]:
            profile, metric = costing.profile, timeless_metric(costing, buffers)
        case _:
            return None
    workspace, ends = metric.workspace_in(buffers), (lon, lat, end_lon, end_lat)
    if not (searched := search_plainly(metric, workspace, ends, technique)):
        return None
    technique, counts, cost = searched
    (settled, lookups), size, measures = conclude(workspace, counts, cost)
    if not size:
        return None
    first, last, weight, length_cm, time_cs, segment_count, _ = measures
    line = np.empty((segment_count + 1, 2))
    draw_line(metric.roads, workspace.nodes[:size], first, last, line, 0)
    leg = Leg(
        length_cm / UNITS_PER_WHOLE,
        time_cs / UNITS_PER_WHOLE,
        weight / profile.weights_per_whole,
        line,
    )
    if details.steps or details.annotations or profile.heights:
        pieces = [FoundLeg(workspace.nodes[:size], *measures)]
        if details.steps:
            add_steps(profile, metric.roads, leg, pieces, ends, details.speech)
        if details.annotations:
            leg.annotations = annotate(costing, metric.roads, metric.roads, pieces)
        if profile.heights:
            add_climbs(profile.heights, metric.roads, leg, pieces, details.elevation)
    waypoints = waypoints_at(profile, workspace.two_snaps[1])
    search = Search(technique, settled, lookups)
    route = Route(leg.distance_m, leg.duration_s, leg.weight, line, [leg], waypoints, search, [])
    if profile.heights:
        route.ascent_m, route.descent_m, route.elevation = (
            leg.ascent_m,
            leg.descent_m,
            leg.elevation,
        )
    return route


def _choose(metric: WeightedRoads, technique: str) -> tuple[str, Engine]:
    demand = Demand(technique=technique)
    plan = plan_search(metric.key, demand)
    note_use(metric, demand, plan)
    choice = plan.technique, engine_for(metric, plan.technique)
    if metric.key.is_stored and plan.is_quick:  # so that it stays the same, and takes no memory
        metric.choices[technique] = choice
    return choice


def _is_stranded(profile: ProfileGraph, workspace: RoadWorkspace) -> bool:
    points, snaps = workspace.two_query_points, workspace.two_snaps[1]
    return 0 in are_free(profile, workspace, points, snaps).tobytes()


def load_kernels(profile: ProfileGraph) -> None:
    """Load or compile all that a plain route takes, but for its search."""
    workspace = profile.workspace_in(profile.borrow())
    conclude(workspace, _open(workspace, 0.0, 0.0, 0.0, 0.0, 0.0), INFINITY)
    draw_line(profile.roads, workspace.nodes[:0], 0.0, 0.0, np.empty((2, 2)), 0)


@brief_kernel
def _open(
    workspace: RoadWorkspace,
    lon: float,
    lat: float,
    end_lon: float,
    end_lat: float,
    radius_m: float,
) -> Counts:
    """The counts are 0 unless both points find a road nearby."""
    query_points, snaps = workspace.two_query_points, workspace.two_snaps[1]
    if fill_query_point(query_points, wide(0), lon, lat, radius_m) and fill_query_point(
        query_points, wide(1), end_lon, end_lat, radius_m
    ):
        missing, is_one_island = snap_all(workspace.snapper, query_points, workspace.two_snaps)
        for row in range(2 * is_one_island):
            snaps[row] = workspace.two_snaps[0, row]
        if missing == NOWHERE and max(snaps[0]["distance_m"], snaps[1]["distance_m"]) <= FAR_M:
            return open_leg(workspace, snaps[0], snaps[1])
    return 0, 0, 0, 0
