"""/isochrone: the areas within some times or distances of a point, as GeoJSON features."""

from arcway.base.json_text import json_array

from ..loaded_dataset import LoadedDataset
from ..protocol.answers import Json, add_waypoints, times_json
from ..protocol.messages import Reply, encode_json
from ..protocol.query import Query


def answer(loaded: LoadedDataset, query: Query) -> Reply:
    options = query.options
    areas = loaded.router.isochrones(
        query.points, options["minutes"], profile=query.profile, **query.keywords
    )
    unit = "energy_wh" if options["ev"] else "meters" if options["meters"] else "minutes"
    features = [
        {
            "type": "Feature",
            "properties": {unit: getattr(area, unit), **times_json(area)},
            "geometry": {"type": "Polygon", "coordinates": [json_array(r, 6) for r in area.rings]},
        }
        for area in areas
    ]
    content: Json = {"code": "Ok", "type": "FeatureCollection", "features": features}
    add_waypoints(content, "waypoints", [areas[0].waypoint], options)
    return Reply(200, encode_json(content), "dijkstra")
