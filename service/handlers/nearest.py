"""/nearest: the road segments that are nearest to each coordinate."""

import math

from arcway.costing.costing import take_costing
from arcway.costing.metrics import stored_metric
from arcway.queries.context import open_query
from arcway.queries.nearest import nearest_snaps

from ..loaded_dataset import LoadedDataset
from ..protocol.messages import Reply
from ..protocol.plain import sheet_in, write_nearest
from ..protocol.query import Query
from ..protocol.waypoints import waypoints_json


def answer(loaded: LoadedDataset, query: Query) -> Reply:
    is_plain = len(query.points) == 1 and not (query.keywords or query.options["skip_waypoints"])
    if is_plain and (reply := _plain_answer(loaded, query)):
        return reply
    options, keywords = query.options, query.keywords.copy()
    costing, number = (
        take_costing(loaded.snapshot, query.profile, keywords),
        keywords.pop("number", 1),
    )
    with open_query(costing, query.points, keywords, radius_m=math.inf) as context:
        snaps = nearest_snaps(context, number)
    if options["skip_waypoints"]:
        return Reply(200, b'{"code":"Ok"}')
    texts, has_hint = costing.profile.roads.names.texts, options["generate_hints"]
    if len(snaps) == 1:
        listed = waypoints_json(texts, snaps[0], has_hint, with_nodes=True)
    else:
        rows = (waypoints_json(texts, row, has_hint, with_nodes=True) for row in snaps)
        listed = b"[%b]" % b",".join(rows)
    return Reply(200, b'{"code":"Ok","waypoints":%b}' % listed)


def _plain_answer(loaded: LoadedDataset, query: Query) -> Reply | None:
    profile, ((lon, lat),) = loaded.snapshot.profiles[query.profile], query.points
    metric = stored_metric(profile, loaded.snapshot.traffic_of(query.profile))
    with profile.borrow() as buffers:
        workspace, sheet = metric.workspace_in(buffers), sheet_in(buffers, profile)
        size = write_nearest(workspace, sheet, lon, lat, query.options["generate_hints"])
        return Reply(200, sheet.text[:size].tobytes()) if size else None
