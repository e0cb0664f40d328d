"""Finding the values of routing keys that a profile does not understand, for the build's report."""

import re
from collections import Counter
from collections.abc import Iterable

from arcway.roads.hours import parse_hours
from arcway.roads.tags.values import Tags, parse_duration, parse_speed_limit, split_list

from .access import OPENING_HOURS, SIZE_KEYS, parse_size
from .conditions import SUFFIX, parse_rules
from .lanes import arrows_of
from .tags import TagReader
from .ways import ONEWAY_OPENS

_REPORTED = 8
# Values that rightly change nothing, or that have the default's effect.
_PLAIN = {
    key: set(values.split())
    for key, values in {
        "access": "unknown use_sidepath",
        "oneway": "alternating unknown",
        "maxspeed": "signals variable none walk unknown",
        "size": "none default below_default no_sign no_indications unsigned narrow",
        "surface": "asphalt paved concrete concrete:plates concrete:lanes chipseal metal rubber "
        "tartan artificial_turf paving_stones sett cobblestone cobblestone:flattened "
        "unhewn_cobblestone bricks wood grass_paver compacted fine_gravel unpaved dirt ground "
        "earth rock asphalt:lanes cobblestone:lanes paved:lanes",
        "smoothness": "excellent good intermediate bad very_bad horrible very_horrible impassable",
        "tracktype": "grade1 grade2 grade3 grade4 grade5",
        "barrier": "yes bollard block cycle_barrier motorcycle_barrier kerb chain rope log planter "
        "stile horse_stile kissing_gate wicket_gate turnstile full-height_turnstile fence wall "
        "unknown v_stile hedge ditch debris rock jersey_barrier bus_trap sump_buster guard_rail "
        "retaining_wall kent_carriage_gap spikes",
    }.items()
}
_MEASURE_OF = {key: measure for measure, keys in SIZE_KEYS.items() for key in keys}


def report_unknown(tag_sets: Iterable[tuple[Tags, int]], reader: TagReader) -> dict[str, int]:
    """Each set of tags comes with how often it is on the map."""
    counts, unknown = Counter[tuple[str, str]](), Counter[str]()
    for tags, count in tag_sets:
        for tag in tags.items():
            counts[tag] += count
    keys = reader.way_keys | reader.node_keys
    for (key, value), count in counts.items():
        is_read = key in keys or (key.startswith("turn:lanes") and reader.profile.mode == "car")
        if is_read and not _is_understood(key, value, reader):
            unknown[f"{key}={value[:60]}"] += count
    commonest = sorted(unknown.items(), key=lambda item: (-item[1], item[0]))[:_REPORTED]
    report = {f"tags not understood: {tag}": count for tag, count in commonest}
    return report | {"tags not understood: others": unknown.total() - sum(report.values())}


def _is_understood(key: str, value: str, reader: TagReader) -> bool:
    profile, stem = reader.profile, key.partition(":")[0]
    if stem == "source" or not {"type", "source"}.isdisjoint(key.split(":")):
        return True  # these may say anything about where a limit comes from
    if key.endswith(SUFFIX):
        return None not in parse_rules(value)
    if stem == "turn":
        return None not in map(arrows_of, value.split("|"))
    if ":lanes" in key:
        return True
    if stem in ("access", *profile.vehicle):
        known = reader.access.access_of.keys() | _PLAIN["access"]
        return not known.isdisjoint(split_list(value.lower()))
    if stem == "oneway":
        return value.lower() in ONEWAY_OPENS.keys() | _PLAIN["oneway"]
    if stem == "maxspeed":
        return value in _PLAIN[stem] or bool(parse_speed_limit(value, profile.speed.named_limits))
    if stem in _MEASURE_OF:
        return value in _PLAIN["size"] or bool(parse_size(_MEASURE_OF[stem], value))
    if key == OPENING_HOURS:
        return bool(parse_hours(value))
    if key == "duration":
        return bool(parse_duration(value))
    if key == "barrier":
        return not {*_PLAIN[key], *profile.barriers.passable}.isdisjoint(re.split("[;,]", value))
    return key not in _PLAIN or value in _PLAIN[key] or value in profile.speed.caps.get(key, ())
