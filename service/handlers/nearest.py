"""/nearest: the road segments that are nearest to each coordinate."""

from arcway.base.deadline import check_deadline
from arcway.base.errors import NoSegmentError
from arcway.queries.points.query_points import one_for_each

from ..loaded_dataset import LoadedDataset
from ..protocol.answers import Json, waypoint_json
from ..protocol.messages import Reply, encode_json
from ..protocol.query import Query

_PER_POINT = {"radiuses", "bearings", "approaches"}


def answer(loaded: LoadedDataset, query: Query) -> Reply:
    found = [_near(loaded, query, index) for index in range(len(query.points))]
    content: Json = {"code": "Ok"}
    if not query.options["skip_waypoints"]:
        content["waypoints"] = found[0] if len(found) == 1 else found
    return Reply(200, encode_json(content))


def _near(loaded: LoadedDataset, query: Query, index: int) -> list[Json]:
    check_deadline()
    options = query.keywords.copy()
    for name in _PER_POINT & options.keys():
        options[name] = one_for_each(query.points, options[name], name)[index : index + 1]
    try:
        waypoints = loaded.router.nearest(query.points[index], profile=query.profile, **options)
    except NoSegmentError as error:
        raise NoSegmentError(index, error.advice) from error
    return [waypoint_json(near, query.options, {"nodes": near.nodes}) for near in waypoints]
