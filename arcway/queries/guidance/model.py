"""A leg's instructions as flat records. Vertices are rows of the leg's geometry."""

from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64, AnyArray

MANEUVERS = (
    *("depart", "arrive", "turn", "new name", "continue", "fork", "merge", "on ramp", "off ramp"),
    *("end of road", "notification", "roundabout", "exit roundabout", "rotary", "exit rotary"),
    "roundabout turn",
)
DEPART, ARRIVE, TURN, NEW_NAME, CONTINUE, FORK, MERGE, ON_RAMP, OFF_RAMP = range(9)
END_OF_ROAD, NOTIFICATION, ROUNDABOUT, EXIT_ROUNDABOUT, ROTARY, EXIT_ROTARY = range(9, 15)
ROUNDABOUT_TURN = 15
ONTO_RING = ROUNDABOUT, ROTARY, ROUNDABOUT_TURN
OFF_RING = EXIT_ROUNDABOUT, EXIT_ROTARY

MODIFIERS = (
    *("sharp left", "left", "slight left", "straight", "slight right", "right", "sharp right"),
    "uturn",
)
STRAIGHT, U_TURN = 3, 7  # STRAIGHT + 1 to 3 turn right, STRAIGHT - 1 to 3 left

MODES = ("driving", "cycling", "walking", "pushing bike", "ferry", "train")
MODE_OF_PROFILE = {"car": 0, "bike": 1, "foot": 2}
DRIVING, BY_PUSHING, BY_FERRY, BY_TRAIN = 0, 3, 4, 5

ABSENT = -1


def _record(names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for name in names.split()])


# A directed edge, or the part of it that a leg uses. Its costs include the turn at its end.
STRETCH = _record(
    "node directed_edge is_empty ends_at_junction last_vertex length_cm time_cs weight"
)
# A road that leaves a crossing.
BRANCH = _record("directed_edge bearing_deg is_open")
# A place where two stretches meet, or where the leg starts or ends. `entry` and `exit` count its
# branches, and the costs are those of the leg so far. `signed` is the directed edge that names its
# maneuver, and `is_told` says that an earlier one covers it. `valid_lanes` has a bit for each
# lane of the set `lanes`.
CROSSING = _record(
    "vertex first_branch end_branch entry exit kind is_shown is_told lanes valid_lanes "
    "arriving leaving signed angle maneuver modifier exit_number length_cm time_cs weight"
)
# These are numbers of texts in the dataset's names.
TEXTS = "name", "ref", "exits", "exit_name", "destinations", "pronunciation", "rotary_name"
STEP = _record(
    "maneuver modifier exit_number bearing_before bearing_after mode is_left_hand first_vertex "
    f"last_vertex first_crossing end_crossing length_cm time_cs weight {' '.join(TEXTS)}"
)


class Guidance(NamedTuple):
    line: F64
    steps: AnyArray
    crossings: AnyArray
    branches: AnyArray
