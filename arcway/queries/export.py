"""A profile's roads as rows of junctions and of directed edges, whole or within a time."""

from typing import Any

import numpy as np

from arcway.algorithms.graph.stack import items_of
from arcway.base.arrays import F64, I64, Bools
from arcway.base.compiled import kernel, wide
from arcway.base.errors import InvalidOptionsError
from arcway.base.packed_vector import take
from arcway.costing.models.edge_costs import EDGE
from arcway.costing.models.road_values import road_values
from arcway.queries.isochrone.shortest_path_tree import TreeSearch
from arcway.queries.route.details import read_value_names
from arcway.results.features import Features, Geometry
from arcway.roads.edge_filter import is_open
from arcway.roads.edges import directed_edge_of, end_points
from arcway.roads.geodesy import E7
from arcway.roads.kinds import CLASSES
from arcway.roads.model import COLUMNS, LENGTH, NAME, REF, TIME, UNITS_PER_WHOLE, Roads
from arcway.snapshot.profile_graph import ProfileGraph

from .context import QueryContext
from .isochrone.query import grow_tree_from, read_minutes


def network_features(
    context: QueryContext, minutes: Any, direction: str, details: Any
) -> tuple[Features, Features]:
    """Without `minutes`, the context has no point, and all that is open is listed."""
    roads, names = context.roads, read_value_names(context.profile, details)
    if minutes is None:
        chosen = np.empty(len(roads.edges.kind), np.bool_)
        _find_open(roads, chosen)
        chosen[roads.metric.closed_edges] = False
        return _features(context.profile, roads, np.flatnonzero(chosen), None, names)
    limits_cs = read_minutes(minutes) * 60 * UNITS_PER_WHOLE
    if len(limits_cs) != 1 or len(context.query_points) != 1:
        raise InvalidOptionsError("Give one point and one number of minutes, or neither.")
    search = grow_tree_from(context, limits_cs[0], direction).search
    nodes = items_of(search.tree.settled)
    times_cs = np.empty((len(nodes), 2))
    _time_ends(roads, search, times_cs)
    order = np.flatnonzero(times_cs.max(axis=1) <= limits_cs[0])
    order = order[np.argsort(times_cs[order, 0], kind="stable")]
    edges, first = np.unique(roads.turn_graph.directed_edge[nodes[order]], return_index=True)
    return _features(context.profile, roads, edges.astype(np.int64), times_cs[order[first]], names)


def _features(
    profile: ProfileGraph,
    roads: Roads,
    directed_edges: I64,
    times_cs: F64 | None,
    details: tuple[str, ...],
) -> tuple[Features, Features]:
    edge, side = directed_edges >> 1, directed_edges & 1
    span, way = roads.edges.span[edge].astype(np.int64), take(roads.edges.way, edge)
    points = np.where(side[:, None], span[:, ::-1], span)
    ids, signs = take(roads.shapes.node_id, points), roads.names.signs[take(roads.ways.sign, way)]
    time_cs = take(roads.metric.totals, COLUMNS * edge + TIME + side)
    columns: dict[str, Any] = {
        "u": ids[:, 0],
        "v": ids[:, 1],
        "way": take(roads.ways.osm_id, way),
        "name": list(map(profile.text, signs[:, NAME].tolist())),
        "ref": list(map(profile.text, signs[:, REF].tolist())),
        **(
            {"highway": road_values(profile).on_edges("tag:highway", directed_edges)}
            if profile.has("attributes")
            else {}
        ),
        **{
            name: roads.edges.kind[directed_edges] & bit > 0
            for name, bit in CLASSES.items()
            if name != "motorway"
        },
        "distance_m": take(roads.metric.totals, COLUMNS * edge + LENGTH) / UNITS_PER_WHOLE,
        "duration_s": time_cs / UNITS_PER_WHOLE,
        EDGE: directed_edges,
        **{name: road_values(profile).on_edges(name, directed_edges) for name in details},
    }
    osm_id, first, junction = np.unique(ids, return_index=True, return_inverse=True)
    lonlat = roads.shapes.lonlat_e7[points.ravel()[first]] / E7
    of_nodes: dict[str, Any] = {"osmid": osm_id, "x": lonlat[:, 0], "y": lonlat[:, 1]}
    if times_cs is not None:
        times_s, of_nodes["time_s"] = (
            times_cs.round() / UNITS_PER_WHOLE,
            np.full(len(osm_id), np.inf),
        )
        columns |= {"duration_s": np.ptp(times_s, axis=1).round(2), "time_s": times_s.max(axis=1)}
        np.minimum.at(of_nodes["time_s"], junction.ravel(), times_s.ravel())
    shapes = roads.shapes.lonlat_e7
    lines: list[Geometry] = [
        {"type": "LineString", "coordinates": shapes[start : end + 1][:: -1 if back else 1] / E7}
        for (start, end), back in zip(span.tolist(), side.tolist(), strict=True)
    ]
    dots: list[Geometry] = [{"type": "Point", "coordinates": place} for place in lonlat.tolist()]
    return Features(of_nodes, dots), Features(columns, lines)


@kernel
def _find_open(roads: Roads, chosen: Bools) -> None:
    for directed_edge in range(len(chosen)):
        chosen[directed_edge] = is_open(roads, directed_edge)


@kernel
def _time_ends(roads: Roads, search: TreeSearch, times_cs: F64) -> None:
    """Write the times at the start and at the end of each settled node."""
    for row in range(len(times_cs)):
        node = wide(search.tree.settled[row + 1])
        directed_edge, near = directed_edge_of(roads, node), search.elapsed[node]
        first, last = end_points(roads, directed_edge)
        far = search.weighting.drive(roads, directed_edge, float(first), float(last), near)[1]
        times_cs[row, 0], times_cs[row, 1] = (far, near) if search.is_inward else (near, far)
