"""/route: the best way through the coordinates, in their order."""

import dataclasses

from arcway.costing.metrics import stored_metric
from arcway.queries.route.plain import search_plainly

from ..loaded_dataset import LoadedDataset
from ..protocol.answers import Json, add_waypoints, route_json
from ..protocol.dialects.translation import complete_answer
from ..protocol.messages import Reply, encode_json
from ..protocol.plain import Form, form_of, sheet_in, write_route
from ..protocol.query import Query

_PLAIN_KEYWORDS = frozenset({"technique", "continue_straight", "traffic"})


def answer(loaded: LoadedDataset, query: Query) -> Reply:
    options = query.options
    is_plain = len(query.points) == 2 and _PLAIN_KEYWORDS.issuperset(query.keywords)
    is_plain = is_plain and query.dialect is None
    if is_plain and (form := form_of(options)) and (reply := _plain_answer(loaded, query, form)):
        return reply
    route = loaded.router.route(query.points, profile=query.profile, **query.keywords)
    weight_name = loaded.weight_name(query.profile)
    routes = [route_json(route, weight_name, options)]
    for other in route.alternatives:
        routes.append(route_json(other, weight_name, options))
    content: Json = {"code": "Ok", "routes": routes}
    add_waypoints(content, "waypoints", route.waypoints, options)
    if options["search_space"]:
        content["search"] = dataclasses.asdict(route.search)
    if query.dialect:
        complete_answer(content, route, query.dialect)
    return Reply(200, encode_json(content), route.search.technique)


def _plain_answer(loaded: LoadedDataset, query: Query, form: Form) -> Reply | None:
    profile, (start, end) = loaded.snapshot.profiles[query.profile], query.points
    traffic = loaded.snapshot.traffic_of(query.profile) if query.options["traffic"] else None
    metric = stored_metric(profile, traffic)
    with profile.borrow() as buffers:
        workspace = metric.workspace_in(buffers)
        if searched := search_plainly(metric, workspace, start + end, query.options["technique"]):
            technique, counts, cost = searched
            sheet = sheet_in(buffers, profile)
            if size := write_route(workspace, sheet, counts, cost, form):
                return Reply(200, sheet.text[:size].tobytes(), technique)
    return None
