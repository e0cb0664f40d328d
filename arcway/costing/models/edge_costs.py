"""A user's own speeds and priorities for the edges that `Router.network` exports."""

from typing import Any

import numpy as np
import xxhash

from arcway.base.arrays import F64, I64, frozen
from arcway.base.errors import InputError, suggest
from arcway.base.packed_vector import take, unpack
from arcway.snapshot.profile_graph import ProfileGraph

from .custom_model import CustomModel, EdgeCosts
from .road_values import road_values

EDGE = "edge"  # the column that numbers the directed edges


def read_edge_costs(
    profile: ProfileGraph, frame: Any, speed: str | None, priority: str | None
) -> CustomModel:
    """An edge without a row, or with NaN, keeps the profile's value."""
    if speed is None and priority is None:
        raise InputError("Name a column of speeds in km/h, one of priorities, or both.")
    edges = _edges_of(profile, frame)
    count = len(profile.roads.edges.kind)
    costs = EdgeCosts(np.ones(count), np.full(count, np.inf), np.ones(count))
    if speed is not None:
        usual_kmh = road_values(profile).column("average_speed").values[edges]
        kmh = _numbers(frame, speed)
        is_given = ~np.isnan(kmh) & ((usual_kmh > 0) | (kmh == 0))
        factors = kmh / np.where(usual_kmh > 0, usual_kmh, 1)
        costs.speed_factor[edges[is_given]] = factors[is_given]
    if priority is not None:
        costs.priority[edges] = np.nan_to_num(_numbers(frame, priority), nan=1.0)
    return CustomModel(
        digest=xxhash.xxh3_128_digest(costs.speed_factor.tobytes() + costs.priority.tobytes()),
        only_raises=bool(max(costs.speed_factor.max(), costs.priority.max()) <= 1),
        byte_count=sum(values.nbytes for values in costs),
        edge_costs=frozen(costs),
    )


def _edges_of(profile: ProfileGraph, frame: Any) -> I64:
    """The way shows whether the rows come from this very graph."""
    if not {EDGE, "way"} <= set(getattr(frame, "columns", ())):
        raise InputError(f"Give the edges of Router.network(), with their columns {EDGE} and way.")
    edges, ways = (_numbers(frame, name) for name in (EDGE, "way"))
    way_ids = take(profile.roads.ways.osm_id, unpack(profile.roads.edges.way)).repeat(2)
    if not (edges < len(way_ids)).all() or (way_ids[edges.astype(np.int64)] != ways).any():
        raise InputError(
            f"These are not the edges of the profile {profile.name} in this dataset. Export them "
            "again with Router.network()."
        )
    if len(np.unique(edges)) < len(edges):
        raise InputError("Some edges have several rows, as after a join. Keep one for each.")
    return edges.astype(np.int64)


def _numbers(frame: Any, name: str) -> F64:
    if name not in frame.columns:
        advice = suggest(str(name), map(str, frame.columns))
        raise InputError(f"The edges have no column {name!r}. {advice}")
    try:
        values: F64 = frame[name].to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The column {name!r} holds more than numbers. Convert it.") from error
    if name != "way" and ((values < 0) | np.isinf(values)).any():
        raise InputError(f"The column {name!r} has negative or infinite values. Give 0 or more.")
    return values
