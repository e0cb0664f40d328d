"""/table: durations and distances between all pairs of the coordinates, or some."""

import numpy as np
from msgspec import Raw

from arcway.base.json_text import json_array
from arcway.costing.costing import take_costing
from arcway.queries.table.query import find_cells

from ..loaded_dataset import LoadedDataset
from ..protocol.answers import Json
from ..protocol.messages import Reply, encode_json
from ..protocol.query import Query
from ..protocol.waypoints import waypoints_json


def answer(loaded: LoadedDataset, query: Query) -> Reply:
    options, keywords = query.options, query.keywords.copy()
    costing = take_costing(loaded.snapshot, query.profile, keywords)
    cells = find_cells(
        costing,
        query.points,
        durations="duration" in options["annotations"],
        distances="distance" in options["annotations"],
        **keywords,
    )
    texts, has_hint = costing.profile.roads.names.texts, options["generate_hints"]
    content: Json = {"code": "Ok"}
    if cells.is_estimated is not None:
        content["fallback_speed_cells"] = json_array(np.argwhere(cells.is_estimated), 0)
    if cells.distances_m is not None:
        content["distances"] = json_array(cells.distances_m, 1)
    if not options["skip_waypoints"]:
        content["destinations"] = Raw(waypoints_json(texts, cells.goals, has_hint))
    if cells.durations_s is not None:
        content["durations"] = json_array(cells.durations_s, 1)
    if cells.energy_wh is not None:
        content["energy_wh"] = json_array(cells.energy_wh, 1)
    if not options["skip_waypoints"]:
        content["sources"] = Raw(waypoints_json(texts, cells.origins, has_hint))
    return Reply(200, encode_json(content), cells.technique)
