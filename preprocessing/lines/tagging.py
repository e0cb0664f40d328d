"""From a layer's columns to the tags of each row."""

import functools
import logging
import re
import statistics
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from arcway.base.errors import InputError, suggest
from arcway.base.files.columns import SPEED, Column, bare, unit_factor
from arcway.base.files.headers import find_columns
from arcway.base.files.layers import Layer

from ..osm.selectors import any_selects
from ..osm.ways import GIVEN_SPEED
from ..profile import Profile, load_profile
from ..roads.speeds import in_traffic
from .cells import Directions, as_texts, read_speed

log = logging.getLogger("arcway")

MOST_COLUMNS, MOST_LETTERS = 64, 255
PLAIN_CLASS = "unclassified"  # which every built-in profile travels

_ROLES = {
    role: Column(
        tuple(names.split()), is_required=False, quantity=SPEED if role == "speed" else None
    )
    for role, names in {
        "speed": "speedkph speed avgspeed averagespeed travelspeed kph kmh mph",
        "direction": "oneway direction dirtravel traveldirection dir",
        "name": "name streetname roadname street fullname",
        "class": "highway class roadclass fclass roadtype",
    }.items()
}
_OF_EDGE_LISTS = "u", "v", "key"


class TaggedRows(NamedTuple):
    tags: list[dict[str, str]]  # with oneway=* only where the row states a direction
    keys: list[str]  # of the columns that are stored
    is_edge_list: bool  # as OSMnx and `Router.network` give: a row runs from node u to node v
    has_directions: bool


def tag_rows(
    layer: Layer, chosen: Mapping[str, str], profiles: Mapping[str, Profile], report: Counter[str]
) -> TaggedRows:
    """`chosen` has the user's header for some roles, or "" for none."""
    texts = {title: as_texts(cells) for title, cells in layer.columns.items()}
    header_of = _find_roles(layer.name, list(texts), chosen)
    is_edge_list = {"u", "v"} <= texts.keys()
    left_out = [header_of.get("name"), *(_OF_EDGE_LISTS if is_edge_list else ())]
    stored = _bounded({t: cells for t, cells in texts.items() if t not in left_out}, report)
    blank = [""] * layer.row_count

    def column(role: str) -> list[str]:
        return texts[header_of[role]] if role in header_of else blank

    def read(role: str, reader: Callable[[str], str]) -> list[str]:
        return _read_column(layer.name, header_of.get(role, role), column(role), reader)

    if "speed" in header_of:
        factor = _speed_unit(header_of["speed"])
        speeds = read("speed", lambda text: read_speed(text, factor))
    else:
        speeds = _speeds_from_durations(texts) or blank
        if not any(speeds) and "speed" not in chosen:
            _hint_at_speeds(layer.name, list(texts))
    classes = read("class", _class_reader(profiles))
    if header_of.get("class") == "highway" and classes != column("class"):
        stored.setdefault("class", stored.get("highway", blank))
    own = {
        "name": column("name"),
        "highway": classes,
        "oneway": read("direction", Directions(set(column("direction"))).read),
        **{GIVEN_SPEED.format(mode=mode): speeds for mode in _modes_at(speeds, profiles)},
    }
    columns = stored | own
    rows = [
        {key: text for key, text in zip(columns, cells, strict=True) if text}
        for cells in zip(*columns.values(), strict=True)
    ]
    for row in set(layer.row.tolist()):
        report["speeds: none given, so that of the class holds"] += not speeds[row]
        is_unknown = not _settle_class(rows[row], column("class")[row])
        report[f"classes: none or unknown, so taken as {PLAIN_CLASS}"] += is_unknown
    return TaggedRows(rows, list(stored), is_edge_list, "direction" in header_of)


def _find_roles(name: str, header: list[str], chosen: Mapping[str, str]) -> dict[str, str]:
    free = [title for title in header if title not in chosen.values()]
    found = {role: free[place] for role, place in (find_columns(free, _ROLES) or {}).items()}
    for role, title in chosen.items():
        if role not in _ROLES:
            raise InputError(f"Lines have no column for {role!r}. {suggest(role, _ROLES)}")
        found.pop(role, None)
        if fits := [title] * (title in header) or [t for t in header if bare(t) == bare(title)]:
            found[role] = fits[0]
        elif title:
            raise InputError(f"There is no column {title!r} in {name}. {suggest(title, header)}")
    return found


def _bounded(texts: dict[str, list[str]], report: Counter[str]) -> dict[str, list[str]]:
    titles = [title for title in texts if title and not title.startswith("arcway:")]
    if dropped := titles[MOST_COLUMNS:]:
        report[f"columns: beyond the first {MOST_COLUMNS}"] = len(dropped)
        log.warning("Only %d columns are stored, so not %s.", MOST_COLUMNS, ", ".join(dropped))
    kept = {title: texts[title] for title in titles[:MOST_COLUMNS]}
    report[f"values: cut to {MOST_LETTERS} characters"] = sum(
        len(text) > MOST_LETTERS for cells in kept.values() for text in cells
    )
    return {title: [text[:MOST_LETTERS] for text in cells] for title, cells in kept.items()}


def _read_column(name: str, title: str, cells: list[str], read: Callable[[str], str]) -> list[str]:
    meaning = {}
    for text in dict.fromkeys(cells):
        try:
            meaning[text] = read(text)
        except ValueError as error:
            raise InputError(
                f"In row {cells.index(text) + 1} of {name}, the {title} {text[:60]!r} {error}."
            ) from None
    return [meaning[text] for text in cells]


def _speed_unit(title: str) -> float:
    try:
        return unit_factor(title, SPEED) or 1.0
    except ValueError as unit:
        raise InputError(
            f"The column {title!r} is in '{unit}', which is no unit of speed. "
            "Convert it, or pass --column speed=HEADER for another."
        ) from None


def _speeds_from_durations(texts: dict[str, list[str]]) -> list[str]:
    """`Router.network` exports no speed, but these two columns."""
    read = functools.cache(read_speed)

    def speed(distance: str, duration: str) -> str:
        try:
            kmh = round(3.6 * float(distance) / float(duration), 2)
            return read(str(kmh), 1) if kmh else ""
        except (ValueError, ZeroDivisionError):
            return ""

    return list(map(speed, texts.get("distance_m", ()), texts.get("duration_s", ())))


def _hint_at_speeds(name: str, header: list[str]) -> None:
    if likely := [t for t in header if _ROLES["speed"].is_hinted_at(t) and "maxspeed" not in t]:
        log.warning(
            "There is no column speed_kph in %s, so the profile's speeds hold. "
            "To travel at those in %r, pass --column speed=%s.",
            *(name, likely[0], likely[0]),
        )


def _modes_at(speeds: list[str], profiles: Mapping[str, Profile]) -> list[str]:
    """Return the modes that travel at the layer's speeds: the same as at measured ones."""
    names = in_traffic({name: profile.mode for name, profile in profiles.items()})
    usual = statistics.median([float(speed) for speed in speeds if speed] or [0])
    for name in names:
        if profiles[name].mode != "car" and usual > 2 * profiles[name].speed.top:
            log.warning(
                "The profile %s takes the layer's speeds, which are about %.0f km/h. "
                "To keep its own, pass --column speed= with no header.",
                *(name, usual),
            )
    return sorted({profiles[name].mode for name in names})


def _class_reader(profiles: Mapping[str, Profile]) -> Callable[[str], str]:
    """Return a function that gives a class's highway=*, or "" if no profile knows it."""
    judges = [*profiles.values(), *(load_profile(name)[1] for name in ("car", "bike", "foot"))]
    known = {name for p in judges for name in (*p.speed.highway, *p.speed.highway_if_tagged)}
    known.remove("road")  # OpenStreetMap's word for an unknown class
    never = [selector for profile in judges for selector in profile.access.never]

    def read(text: str) -> str:
        for item in text.split(";"):
            plain = re.sub(r"[\s-]+", "_", item.strip().lower()).partition("_grade")[0]
            for name in (item, plain):
                if name in known or any_selects(never, {"highway": name}):
                    return name
        return ""

    return read


def _settle_class(tags: dict[str, str], given: str) -> bool:
    """Say whether the row has a class, and give it the plain one if not."""
    if tags.get("restricted") == "yes":  # as `Router.network` marks private roads
        tags.setdefault("access", "destination")
    if "highway" in tags or tags.get("route") in ("ferry", "shuttle_train"):
        return True
    if given.lower() == "ferry" or tags.get("ferry") == "yes":
        tags["route"] = "ferry"
        return True
    tags["highway"] = PLAIN_CLASS
    return False
