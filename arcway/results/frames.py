"""Results as frames of pandas and GeoPandas."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from arcway.base.extras import need

from .features import Features, Geometry, features_of


def frame_of(result: Any, **how: Any) -> Any:
    return as_frame(features_of(result, **how))


def as_frame(features: Features) -> Any:
    pandas = need("pandas", "A data frame")
    columns = {
        name: getattr(column, "to_flat_index", lambda column=column: column)()
        for name, column in features.columns.items()
    }
    frame = pandas.DataFrame(columns)
    if features.geometries is not None:
        geopandas = need("geopandas", "A frame with geometry")
        frame = geopandas.GeoDataFrame(frame, geometry=as_shapes(features.geometries), crs=4326)
    if features.labels is not None:
        frame.index = (
            features.labels
            if isinstance(features.labels, pandas.Index)
            else pandas.Index(features.labels)
        )
    return frame


def as_shapes(geometries: Sequence[Geometry]) -> Any:
    """Points and lines are made all at once, which is many times quicker."""
    shapely, shapes = need("shapely", "A geometry"), np.full(len(geometries), None)
    groups = defaultdict[tuple[str, int], dict[int, Any]](dict)  # lines may or may not have heights
    for row, geometry in enumerate(geometries):
        if geometry:
            kind, given = geometry["type"], geometry["coordinates"]
            axes = len(given[0] if kind == "LineString" else given) if kind != "Polygon" else 2
            groups[kind, axes][row] = given
    for (kind, _), group in groups.items():
        rows, parts = list(group), list(group.values())
        if kind == "Point":
            shapes[rows] = shapely.points(parts)
        elif kind == "LineString":
            owner = np.arange(len(parts)).repeat(list(map(len, parts)))
            shapes[rows] = shapely.linestrings(np.concatenate(parts), indices=owner)
        else:
            shapes[rows] = [shapely.Polygon(rings[0], rings[1:]) for rings in parts]
    return shapes
