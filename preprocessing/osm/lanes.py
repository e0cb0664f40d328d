"""The arrows that are painted on a way's lanes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from arcway.base.arrays import I32, I64
from arcway.roads.geodesy import E7, bearings_deg, segment_lengths_m
from arcway.roads.lanes import INDICATIONS
from arcway.roads.tags.values import Tags, split_list

from .pbf import UNKNOWN

Lanes = tuple[int, ...]  # from left to right, each with a bit for each of its INDICATIONS

_WORDS = {"through": "straight", "reverse": "uturn", "": "none"}
_WORDS |= {"merge_to_left": "none", "merge_to_right": "none"}
_ACCESS_KEYS = "motorcar", "motor_vehicle", "vehicle", "access"
_NOT_FOR_CARS = {"no", "psv", "bus", "taxi", "agricultural", "emergency"}
_BUS_KEYS = "psv", "bus"
_TURN_LANE_M, _TURN_LANE_DEG = 120, 60  # the longest, and how sharply it may leave its road


def arrows_of(lane: str) -> int | None:
    """Return None if a value makes no sense."""
    words = [_WORDS.get(word, re.sub("[_-]", " ", word)) for word in split_list(lane.lower())]
    if not set(words) <= set(INDICATIONS):
        return None
    return sum(1 << INDICATIONS.index(word) for word in set(words))


def lanes_of(tags: Tags, direction: str, is_ahead: bool) -> Lanes:
    """`is_ahead` says whether tags with no direction in their key speak of this one."""

    def value(key: str) -> str:
        return tags.get(f"{key}:{direction}") or (tags.get(key, "") if is_ahead else "")

    lanes = (value("turn:lanes") or value("turn")).split("|")
    if lanes == [""]:
        return ()
    count = tags.get(f"lanes:{direction}") or ("oneway" in tags and value("lanes")) or ""
    if not value("turn:lanes") and len(lanes) == 1 and count in ("2", "3", "4"):
        lanes *= int(count)
    access = next(filter(None, (value(f"{key}:lanes") for key in _ACCESS_KEYS)), "").split("|")
    buses = next(filter(None, (value(f"{key}:lanes") for key in _BUS_KEYS)), "").split("|")
    if len(access) == len(lanes) and not _NOT_FOR_CARS.isdisjoint(access):
        lanes = [lane for lane, use in zip(lanes, access, strict=True) if use not in _NOT_FOR_CARS]
    elif len(buses) == len(lanes):
        lanes = [lane for lane, use in zip(lanes, buses, strict=True) if use != "designated"]
    elif (bus_count := value("lanes:psv") or value("lanes:bus")) in ("1", "2"):
        lanes = _without_bus_lanes(lanes, int(bus_count))
    arrows = [arrows_of(lane) for lane in lanes]
    return () if None in arrows else tuple(arrow or 0 for arrow in arrows)


def _without_bus_lanes(lanes: list[str], count: int) -> list[str]:
    """A count does not say which lanes they are. Those at an edge with no arrow are taken."""
    if len(lanes) > count:
        for bus, rest in (lanes[-count:], lanes[:-count]), (lanes[:count], lanes[count:]):
            if set(bus) <= {"", "none"}:
                return rest
    return lanes


def whole_carriageways(
    ways: Iterable[tuple[int, Tags, I64]], locate: Callable[[I64], I32]
) -> dict[int, str]:
    """Where a turn lane is drawn as its own way, give it and its road the arrows of both,
    unless the road has arrows before they part."""
    starting, signed_before = defaultdict(list), set()
    for osm_id, tags, refs in ways:
        signed_before.update(refs[1:].tolist())
        is_street = not tags.get("highway", "").startswith(("motorway", "trunk"))
        has_own_rules = any(key.endswith(":lanes") and key != "turn:lanes" for key in tags)
        if tags.get("oneway") == "yes" and is_street and not has_own_rules and len(refs) > 1:
            starting[refs[0]].append((osm_id, tags["turn:lanes"], refs))
    joined: dict[int, str] = {}
    for pair in (
        starting[node] for node in starting.keys() - signed_before if len(starting[node]) == 2
    ):
        shapes = [locate(refs) for _, _, refs in pair]
        if any(
            (s == UNKNOWN).any() or segment_lengths_m(s)[:-1].sum() > _TURN_LANE_M for s in shapes
        ):
            continue
        one, other = (bearings_deg(shape[:1] / E7, shape[1:2] / E7)[0] for shape in shapes)
        apart = (other - one + 180) % 360 - 180
        (_, left, _), (_, right, _) = pair if apart > 0 else pair[::-1]
        if abs(apart) <= _TURN_LANE_DEG and _lie_side_by_side(left, right):
            joined |= {osm_id: f"{left}|{right}" for osm_id, _, _ in pair}
    return joined


def _lie_side_by_side(left: str, right: str) -> bool:
    """Say whether one of two sets of arrows has all the turns to its side, and nothing else."""
    turns_left = all("left" in arrow for arrow in re.split("[|;]", left))
    turns_right = all("right" in arrow for arrow in re.split("[|;]", right))
    return (turns_left and "left" not in right) or (turns_right and "right" not in left)
