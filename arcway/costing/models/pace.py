"""A walker's or a rider's own pace, as a custom model."""

import numbers
from typing import Any

from arcway.base.errors import InvalidOptionsError
from arcway.snapshot.profile_graph import ProfileGraph

from .custom_model import CustomModel, read_model

_SLOWEST_KMH, _FASTEST_KMH = 1, {"foot": 25, "bike": 50}


def pace_model(profile: ProfileGraph, pace_kmh: Any) -> CustomModel | None:
    """`pace_kmh` is the speed on a good and level road. All other speeds follow in proportion."""
    if not (fastest_kmh := _FASTEST_KMH.get(profile.entry.mode)):
        raise InvalidOptionsError(
            f"pace_kmh is for walking and cycling, and not for the profile {profile.name}. "
            "A custom_model can change any vehicle's speed."
        )
    if not (isinstance(pace_kmh, numbers.Real) and _SLOWEST_KMH <= float(pace_kmh) <= fastest_kmh):
        raise InvalidOptionsError(
            f"pace_kmh is {pace_kmh!r}. Give your speed on a level road, from {_SLOWEST_KMH} to "
            f"{fastest_kmh} km/h."
        )
    speeds = profile.entry.options["speed"]
    factor = float(pace_kmh) / min(max(speeds["highway"].values()), speeds["top"])
    statement = {"if": "road_environment != FERRY && !get_off_bike", "multiply_by": factor}
    return None if factor == 1 else read_model({"speed": [statement]}, {})
