"""What the dialects share: the query that a request becomes, and what its answer gains."""

import uuid
from typing import Any

from arcway.base.errors import InvalidOptionsError, InvalidValueError
from arcway.base.notices import warn
from arcway.languages import find_language
from arcway.results import Route
from arcway.snapshot.profile_names import resolve_profile

from ..errors import quoted
from ..query import Dialect, Query, read_options

Json = dict[str, Any]


def profile_named(name: str, aliases: dict[str, str], modes: dict[str, str]) -> str:
    """A lone profile takes no unknown name here: a bus must not be given a car's route."""
    if name in modes:
        return name
    if name not in aliases:
        raise InvalidValueError(
            f"This dataset has no profile {quoted(name)}. "
            f"Ask for one of: {', '.join(aliases | modes)}."
        )
    return resolve_profile(aliases[name], modes)


def route_query(
    profile: str, points: list[tuple[float, float]], options: Json, dialect: Dialect
) -> Query:
    """`options` has the names of /route. Those that are None stay at their default."""
    given = {name: value for name, value in options.items() if value is not None}
    if "language" in given:
        # A phone sends its owner's language, and English serves them better than no route.
        given["language"] = given["language"].partition("@")[0]  # after which iOS adds settings
        try:
            find_language(given["language"])
        except InvalidOptionsError as error:
            dialect.warning = f"{error} These are in English."
            del given["language"]
    read = read_options("route", given | {"generate_hints": False})
    return Query("route", profile, points, *read, dialect=dialect)


def complete_answer(content: Json, route: Route, dialect: Dialect) -> None:
    for leg, written in zip(route.legs, content["routes"][0]["legs"], strict=True):
        written["via_waypoints"] = [
            {
                "waypoint_index": via.waypoint,
                "geometry_index": via.vertex,
                "distance_from_start": round(via.distance_m, 1),
            }
            for via in leg.via_points
        ]
    for index, name in dialect.waypoint_names.items():
        content["waypoints"][index]["name"] = name
    if dialect.warning:
        warn(dialect.warning)
    if dialect.has_uuid:
        content["uuid"] = str(uuid.uuid4())
    if dialect.request_id is not None:
        content["id"] = dialect.request_id
