"""Points in the forms that analysts hold them in: geometries, data frames, and plain numbers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import F64
from arcway.base.errors import InvalidValueError
from arcway.base.extras import need
from arcway.base.files.columns import unit_factor
from arcway.base.files.coordinates import POINT_COLUMNS
from arcway.base.files.features import NOWHERE, vertices_of
from arcway.base.files.headers import find_columns
from arcway.base.files.times import TIME_COLUMNS, column_in_seconds, unit_in_header

_POLYGONS = 3, 6  # Shapely's numbers for these types


class Coordinates(NamedTuple):
    lonlat: F64  # NaN for a point that is missing
    pandas_index: Any = None  # of pandas, if the points came with one
    frame: Any = None  # with the user's other columns

    @property
    def labels(self) -> Any:
        return np.arange(len(self.lonlat)) if self.pandas_index is None else self.pandas_index

    def column(self, given: Any, what: str) -> Any:
        """Return values as they are, and for a name the frame's column."""
        if not isinstance(given, str):
            return given
        if given not in (names := _names(self.frame)):
            known = f"They have: {', '.join(map(str, names))}." if names else "Give the values."
            raise InvalidValueError(f"The points have no column {given!r} for the {what}. {known}")
        return self.frame[given]

    def times(self) -> Any:
        """Return the frame's column of times, or its index if that holds times, or None."""
        names = _names(self.frame)
        place = find_columns(list(map(str, names)), TIME_COLUMNS) if names else None
        found = {key: names[at] for key, at in (place or {}).items()}
        if "time" not in found:
            if getattr(self.pandas_index, "inferred_type", "") == "datetime64":
                return self.pandas_index
            # A column of dates may hold the times too.
            dates = self.frame[found["date"]] if found else ()
            return dates if len(set(map(str, dates))) > len(dates) / 2 else None
        times, header = self.frame[found["time"]], str(found["time"])
        is_whole = "date" not in found and unit_in_header(header) in (None, 1)
        if is_whole or np.asarray(times).dtype.kind == "m":
            return times
        try:
            return column_in_seconds(
                times, self.frame[found["date"]] if "date" in found else (), header
            )
        except ValueError as error:
            raise InvalidValueError(f"Cannot read the column {header!r}: {error}.") from error


def read_coordinates(given: Any) -> Coordinates:
    try:
        if type(given) in (list, tuple, np.ndarray):
            return Coordinates(_of_rows(given))
        return _of_object(given)
    except InvalidValueError:
        raise
    except (TypeError, ValueError, OverflowError, KeyError, IndexError) as error:
        raise InvalidValueError(
            "Give points as (longitude, latitude) pairs, as geometries, or as a data frame with "
            f"the columns lon and lat: {error}."
        ) from error


def _of_object(given: Any) -> Coordinates:
    import narwhals  # which takes a moment, and which a server never needs

    frame = narwhals.from_native(given, eager_only=True, pass_through=True)
    is_frame = isinstance(frame, narwhals.DataFrame)
    index = given.index if hasattr(getattr(given, "index", None), "dtype") else None
    if hasattr(given, "to_crs"):
        return Coordinates(*_of_geoseries(given.geometry, index), given if is_frame else None)
    if isinstance(given, Mapping) and "type" not in given:
        return Coordinates(_of_columns(given, list(given)), None, given)
    if is_frame:
        return Coordinates(_of_columns(given, frame.columns), index, given)
    if index is not None and (place := find_columns(list(map(str, index)), POINT_COLUMNS)):
        return Coordinates(_of_rows([given.iloc[place[axis]] for axis in POINT_COLUMNS]))  # one row
    if index is not None and "geometry" in index:
        given, index = given["geometry"], None
    if hasattr(given, "__geo_interface__") or isinstance(given, Mapping):
        return Coordinates(_of_rows(vertices_of(given) or [NOWHERE]))
    lonlat = _of_rows(given if np.ma.isMA(given) else list(given))
    return Coordinates(lonlat, index if index is not None and len(index) == len(lonlat) else None)


def _of_geoseries(series: Any, index: Any) -> tuple[F64, Any]:
    """A polygon stands for a point inside it, and a lone line for its vertices."""
    shapely = need("shapely", "A geometry")
    shapes = np.array(series.to_crs(4326) if series.crs else series, object)
    is_area = np.isin(shapely.get_type_id(shapes), _POLYGONS)
    shapes[is_area] = shapely.point_on_surface(shapes[is_area])
    counts = shapely.get_num_coordinates(shapes)
    if len(shapes) == 1 and counts[0] > 1:
        lonlat, index = shapely.get_coordinates(shapes), None
    elif (counts > 1).any():
        raise InvalidValueError(
            f"The geometry of row {index[counts.argmax()]!r} has several points. Give one for each "
            "row, or a single line."
        )
    else:
        lonlat = np.full((len(shapes), 2), np.nan)
        lonlat[counts == 1] = shapely.get_coordinates(shapes)
    if not series.crs and (np.abs(lonlat) > 180).any():
        raise InvalidValueError("The points are projected, and have no CRS. Name it with set_crs.")
    return lonlat, index


def _of_columns(frame: Any, names: list[Any]) -> F64:
    place = find_columns(list(map(str, names)), POINT_COLUMNS)
    if place is None and "geometry" in names:
        return _of_rows(list(frame["geometry"]))
    if place is None and len(names) != 2:
        raise ValueError(f"found the columns {', '.join(map(str, names[:12]))}")
    axes = []
    for usual, (axis, column) in enumerate(POINT_COLUMNS.items()):
        name = names[place[axis] if place else usual]
        assert column.quantity
        axes.append(
            _numbers(np.ravel(frame[name])) * (unit_factor(str(name), column.quantity) or 1)
        )
    return np.column_stack(axes)


def _of_rows(rows: Any) -> F64:
    try:
        given = np.ma.filled(rows.astype(float), np.nan) if np.ma.isMA(rows) else rows
        lonlat = np.array(given, np.float64, order="C", ndmin=2)
    except (TypeError, ValueError):
        lonlat = np.array([_of_one(row) for row in rows], np.float64, ndmin=2)
    if lonlat.shape[1:] == (3,):  # with an elevation
        return lonlat[:, :2].copy()
    if lonlat.shape[1:] != (2,):
        raise ValueError(f"found an array of shape {lonlat.shape}")
    return lonlat


def _of_one(point: Any) -> Any:
    if hasattr(point, "__geo_interface__") or isinstance(point, Mapping):
        if isinstance(point, Mapping) and "type" not in point:
            return _of_columns(point, list(point))[0]
        if len(vertices := vertices_of(point) or [NOWHERE]) > 1:
            raise ValueError("found a line among the points")
        point = vertices[0]
    if _is_missing(point):
        return NOWHERE
    if isinstance(point, str) or len(point) not in (2, 3):
        raise ValueError(f"found {str(point)[:40]!r}")
    return _numbers(list(point)[:2])


def _numbers(values: Any) -> F64:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError):
        return np.array([np.nan if _is_missing(value) else value for value in values], np.float64)


def _is_missing(value: Any) -> bool:
    return value is None or str(value) in ("<NA>", "nan")


def _names(frame: Any) -> list[Any]:
    return [] if frame is None else list(getattr(frame, "columns", frame))
