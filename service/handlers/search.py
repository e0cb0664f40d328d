"""/search: how a technique finds a route."""

import dataclasses

from arcway.base.json_text import json_array

from ..loaded_dataset import LoadedDataset
from ..protocol.messages import Reply, encode_json
from ..protocol.query import Query


def answer(loaded: LoadedDataset, query: Query) -> Reply:
    space = loaded.router.search_space(query.points, profile=query.profile, **query.keywords)
    content = {
        "code": "Ok",
        "weight": space.weight,
        "search": dataclasses.asdict(space.search),
        "time_us": round(space.time_us, 1),
        "forward": json_array(space.forward, 5),
        "backward": json_array(space.backward, 5),
        "structure": {name: json_array(places, 5) for name, places in space.structure.items()},
    }
    return Reply(200, encode_json(content), space.search.technique)
