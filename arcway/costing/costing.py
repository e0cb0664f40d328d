"""What a request's arcs cost, as one value."""

from datetime import datetime
from typing import Any

import msgspec

from arcway.base.errors import InvalidOptionsError
from arcway.roads.model import MEASURES
from arcway.snapshot.profile_graph import ProfileGraph
from arcway.snapshot.snapshot import LiveTraffic, Snapshot

from .datetimes import read_datetime
from .ev import ElectricVehicle, read_ev
from .exclusions import Exclusions, read_exclusions
from .models.custom_model import CustomModel, chained, read_model
from .models.pace import pace_model
from .vehicles import Size, read_size

COSTING_OPTIONS = frozenset(
    {
        "traffic",
        "exclude",
        "avoid",
        "closed_ways",
        "depart_at",
        "arrive_by",
        "custom_model",
        "pace_kmh",
        "ev",
        *MEASURES,
    }
)
_HEAVIEST_VAN_T = 7.5


class Costing(msgspec.Struct, frozen=True):
    """Making one reads no graph. Requests that mean the same have equal costings."""

    profile: ProfileGraph
    traffic: LiveTraffic | None = None
    exclusions: Exclusions | None = None
    size: Size = ()  # of the vehicle, where it is not the profile's
    moment: datetime | None = None  # without a zone, it is local to the point that it is given for
    is_arrival: bool = False
    model: CustomModel | None = None
    ev: ElectricVehicle | None = None


def take_costing(snapshot: Snapshot, profile_name: str, options: Any) -> Costing:
    """Read the options that bear on costs, and take them out of the dictionary."""
    profile, traffic = snapshot.profiles[profile_name], snapshot.traffic_of(profile_name)
    if not options or COSTING_OPTIONS.isdisjoint(options):
        return Costing(profile, traffic)
    with_traffic = options.pop("traffic", True)
    if with_traffic not in (True, False):
        raise InvalidOptionsError(f"traffic is {with_traffic!r}. Give True or False.")
    exclusions = read_exclusions(
        exclude=options.pop("exclude", None),
        avoid=options.pop("avoid", None),
        closed_ways=options.pop("closed_ways", None),
    )
    size = read_size(profile, {name: options.pop(name) for name in MEASURES if name in options})
    depart_at, arrive_by = options.pop("depart_at", None), options.pop("arrive_by", None)
    moment, is_arrival = None, arrive_by is not None
    if depart_at is not None and is_arrival:
        raise InvalidOptionsError("Give depart_at or arrive_by, and not both.")
    if is_arrival:
        moment = read_datetime("arrive_by", arrive_by)
    elif depart_at is not None:
        moment = read_datetime("depart_at", depart_at)
    if (model := options.pop("custom_model", None)) is not None:
        model = read_model(model, profile.models)
    if (pace_kmh := options.pop("pace_kmh", None)) is not None:
        model = chained(pace_model(profile, pace_kmh), model)
    if (ev := options.pop("ev", None)) is not None:
        if profile.entry.mode != "car":
            raise InvalidOptionsError(f"ev is for cars and trucks, and not for {profile.name}.")
        own_t = profile.entry.options.get("size", {}).get("weight", 0)
        ev = read_ev(ev, is_truck=own_t > _HEAVIEST_VAN_T, weight_t=dict(size).get("weight"))
    traffic = traffic if with_traffic else None
    return Costing(profile, traffic, exclusions, size, moment, is_arrival, model, ev)
