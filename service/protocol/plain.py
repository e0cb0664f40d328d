"""The answers to the commonest requests, each written by one kernel.

Result objects and their dictionaries would take longer than the search. A test holds these answers
to those of the general way.
"""

import math
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F32, F64, U8
from arcway.base.compiled import brief_kernel, helper, packed, wide
from arcway.base.json_text import close, put_all
from arcway.queries.legs.kernels import Counts, Measures, close_leg
from arcway.queries.nearest import snap_nearest
from arcway.queries.points.query_points import fill_query_point
from arcway.queries.route.overview import BLOCK, keep_vertices
from arcway.roads.heights import trace_path
from arcway.roads.model import NO_HEIGHTS, SAMPLE_CM, UNITS_PER_WHOLE, Heights
from arcway.roads.tracing import RoadPath, draw_path
from arcway.snapshot.buffers import Buffers, RoadWorkspace
from arcway.snapshot.profile_graph import ProfileGraph

from .fields import DECIMALS, PER_VERTEX, put_field, put_geometry
from .query import Options
from .waypoints import put_waypoints, room_for_waypoints

Form = tuple[int, int, bool, bool]  # the overview, its decimals, and whether waypoints and hints

_NONE, _SIMPLIFIED, _FULL = range(3)
_OVERVIEWS = {"false": _NONE, "simplified": _SIMPLIFIED, "full": _FULL}
_MOST_VERTICES = 1 << 16  # a longer route takes the general way
_WAYPOINT_BYTES, _OTHER_BYTES = 50_000, 1000
_END_OBJECT = ord("}")


@packed
class Sheet(NamedTuple):
    """One thread's memory for such answers, with what they need of the profile."""

    text: U8
    line: F64
    projected: F32
    height_rows: F64
    heights: Heights
    weights_per_whole: float
    is_by_time: bool


def sheet_in(buffers: Buffers, profile: ProfileGraph) -> Sheet:
    return buffers.find("sheet") or buffers.get("sheet", lambda: _new_sheet(profile))


def _new_sheet(profile: ProfileGraph) -> Sheet:
    return Sheet(
        text=np.empty(PER_VERTEX * _MOST_VERTICES + _WAYPOINT_BYTES + _OTHER_BYTES, np.uint8),
        line=np.empty((_MOST_VERTICES, 2)),
        projected=np.empty((3, _MOST_VERTICES + BLOCK), np.float32),
        height_rows=np.empty((2 * _MOST_VERTICES, 3)),
        heights=profile.heights or NO_HEIGHTS,
        weights_per_whole=profile.weights_per_whole,
        is_by_time=profile.is_by_time,
    )


def form_of(options: Options) -> Form | None:
    if (overview := _OVERVIEWS.get(options["overview"])) is None or options["search_space"]:
        return None
    decimals = DECIMALS[options["geometries"]]
    return overview, decimals, not options["skip_waypoints"], options["generate_hints"]


@brief_kernel
def write_route(
    workspace: RoadWorkspace, sheet: Sheet, counts: Counts, cost: int, form: Form
) -> int:
    """Return the answer's size, or 0 if there is no route or no room for it."""
    roads, snaps, text = workspace.snapper.roads, workspace.two_snaps[1], sheet.text
    node_count, measures = close_leg(workspace, counts, cost)
    start, end, _, length_cm, _, segments, _ = measures
    has_room = max(segments + 4, length_cm // SAMPLE_CM) < _MOST_VERTICES
    if not (
        node_count and has_room and room_for_waypoints(roads.names.texts, snaps) <= _WAYPOINT_BYTES
    ):
        return 0
    path, climbs = RoadPath(workspace.nodes[:node_count], start, end), (math.nan, math.nan)
    if sheet.heights.at_point.size:
        climbs = trace_path(sheet.heights, roads, path, sheet.height_rows)[1:]
    size = put_all(text, wide(0), b'{"code":"Ok","routes":[{"legs":[{"steps":[],')
    size = _put_totals(sheet, size, measures, b'"summary":"",', climbs)
    name = b'"routability",' if sheet.is_by_time else b'"distance",'
    size = put_all(text, put_all(text, size, b'],"weight_name":'), name)
    overview, decimals, has_waypoints, has_hints = form
    if overview != _NONE:
        line = sheet.line[: draw_path(roads, path, sheet.line, wide(0)) + 1]
        if overview == _SIMPLIFIED:
            line = line[: keep_vertices(line, (wide(0), len(line) - 1), sheet.projected, line)]
        size = put_geometry(text, put_all(text, size, b'"geometry":'), line, decimals)
        size = put_all(text, size, b",")
    size = put_all(text, _put_totals(sheet, size, measures, b"", climbs), b"]")
    if has_waypoints:
        size = put_all(text, size, b',"waypoints":')
        size = put_waypoints(text, size, roads.names.texts, snaps, has_hints, False)
    return put_all(text, size, b"}")


@brief_kernel
def write_nearest(
    workspace: RoadWorkspace, sheet: Sheet, lon: float, lat: float, has_hint: bool
) -> int:
    """Return the answer's size, or 0 if it would be a refusal or there is no room for it."""
    points, snaps = workspace.two_query_points[:1], workspace.two_snaps[0, :1]
    texts = workspace.snapper.roads.names.texts
    if not fill_query_point(points, wide(0), lon, lat, math.inf):
        return 0
    is_found = snap_nearest(workspace.snapper, points[0], snaps)
    if not is_found or room_for_waypoints(texts, snaps) > _WAYPOINT_BYTES:
        return 0
    size = put_all(sheet.text, wide(0), b'{"code":"Ok","waypoints":')
    return put_all(sheet.text, put_waypoints(sheet.text, size, texts, snaps, has_hint, True), b"}")


@helper
def _put_totals(
    sheet: Sheet, size: int, measures: Measures, between: bytes, climbs: tuple[float, float]
) -> int:
    """End a leg or a route."""
    text, (_, _, weight, length_cm, time_cs, _, _) = sheet.text, measures
    size = put_field(text, size, b'"weight":', weight / sheet.weights_per_whole, 1)
    size = put_field(
        text, put_all(text, size, between), b'"duration":', time_cs / UNITS_PER_WHOLE, 1
    )
    size = put_field(text, size, b'"distance":', length_cm / UNITS_PER_WHOLE, 1)
    if not math.isnan(climbs[0]):
        size = put_field(text, size, b'"ascent":', np.rint(climbs[0] * 100) / 100, 1)
        size = put_field(text, size, b'"descent":', np.rint(climbs[1] * 100) / 100, 1)
    return close(text, size, _END_OBJECT)
