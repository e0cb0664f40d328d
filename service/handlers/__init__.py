"""One plain function for each service, from a parsed query to a reply."""

from . import isochrone, match, nearest, optimize, route, search, table, trip

HANDLERS = {
    "route": route.answer,
    "nearest": nearest.answer,
    "table": table.answer,
    "match": match.answer,
    "trip": trip.answer,
    "search": search.answer,
    "isochrone": isochrone.answer,
    "optimize": optimize.answer,
}
