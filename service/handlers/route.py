"""/route: the best way through the coordinates, in their order."""

import dataclasses

from ..edition import Edition
from ..protocol.answers import Json, add_waypoints, route_json
from ..protocol.errors import refuse_above
from ..protocol.messages import Reply, encode_json
from ..protocol.query import Query


def answer(edition: Edition, query: Query) -> Reply:
    options, limit = query.options, edition.settings.max_route_points
    refuse_above(limit, len(query.points), "coordinates", "max_route_points")
    route = edition.router.route(
        query.points,
        profile=query.profile,
        technique=options["technique"],
        queue=options["queue"],
        radiuses=options["radiuses"],
        bearings=options["bearings"],
        continue_straight=options["continue_straight"],
        annotations=bool(options["annotations"]),
    )
    weight_name = edition.manifest.profiles[query.profile].weight_name
    content: Json = {"code": "Ok", "routes": [route_json(route, weight_name, options)]}
    add_waypoints(content, "waypoints", route.waypoints, options)
    if options["search_space"]:
        content["search"] = dataclasses.asdict(route.search)
    return Reply(200, encode_json(content), route.search.technique)
