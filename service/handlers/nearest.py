"""/nearest: the road segments that are nearest to each coordinate."""

from arcway.errors import NoSegmentError
from arcway.queries.points import one_for_each

from ..edition import Edition
from ..protocol.answers import Json, waypoint_json
from ..protocol.errors import refuse_above
from ..protocol.messages import Reply, encode_json
from ..protocol.query import Query


def answer(edition: Edition, query: Query) -> Reply:
    settings, count = edition.settings, len(query.points)
    number = query.options["number"]
    refuse_above(settings.max_nearest_results, number, "results", "max_nearest_results")
    refuse_above(settings.max_route_points, count, "coordinates", "max_route_points")
    found = [_near(edition, query, index) for index in range(count)]
    content: Json = {"code": "Ok"}
    if not query.options["skip_waypoints"]:
        content["waypoints"] = found[0] if count == 1 else found
    return Reply(200, encode_json(content))


def _near(edition: Edition, query: Query, index: int) -> list[Json]:
    options = query.options
    own = {
        keyword: one_for_each(query.points, options[name], name)[index]
        for keyword, name in (("radius", "radiuses"), ("bearing", "bearings"))
        if options[name] is not None
    }
    try:
        waypoints = edition.router.nearest(
            query.points[index], options["number"], profile=query.profile, **own
        )
    except NoSegmentError as error:
        raise NoSegmentError(index, error.advice) from error
    return [{"nodes": near.nodes, **waypoint_json(near, options)} for near in waypoints]
