"""Saying where the road's name or the mode of travel changes, and only where that helps."""

from arcway.base.arrays import AnyArray
from arcway.base.compiled import helper
from arcway.roads import kinds
from arcway.roads.model import DESTINATIONS, Roads

from .angles import PLAIN, SLIGHT
from .model import ABSENT, CONTINUE, DEPART, NEW_NAME, NOTIFICATION, TURN, U_TURN
from .signs import is_renamed, text_on

_BRIEF_CM = 5000  # a name that a turn leads to within this is the turn's own
_BRIDGE_CM = 10_000  # or within this, over a bridge
_SHORT_CM = 20_000  # a name that lasts no longer is not worth saying
_INTERLUDE_CM = 50_000  # nor one that gives way to the old name again within this


@helper
def mark_changes(roads: Roads, crossings: AnyArray) -> None:
    said = crossings[0]
    for row in range(1, len(crossings) - 1):
        crossing = crossings[row]
        leaving, is_bend = crossing["leaving"], abs(crossing["angle"]) >= PLAIN + SLIGHT
        if crossing["maneuver"] != ABSENT:
            said = crossing
        elif (roads.edges.kind[crossing["arriving"]] ^ crossing["kind"]) & kinds.MODE:
            crossing["maneuver"], said = NOTIFICATION, crossing
        elif crossing["is_told"] or crossing["kind"] & kinds.FERRY:
            continue
        elif is_renamed(roads, said["signed"], leaving):
            reach_cm = _BRIDGE_CM if said["kind"] & kinds.BRIDGE else _BRIEF_CM
            is_brief = crossing["length_cm"] - said["length_cm"] <= reach_cm
            if is_brief and not is_bend and said["maneuver"] not in (DEPART, NOTIFICATION):
                said["signed"] = leaving
                if said["maneuver"] == CONTINUE and said["modifier"] != U_TURN:
                    said["maneuver"] = TURN
            elif is_bend or _is_worth_saying(roads, crossings[row:], said["signed"]):
                crossing["maneuver"], said = NEW_NAME, crossing


@helper
def _is_worth_saying(roads: Roads, crossings: AnyArray, known: int) -> bool:
    here = crossings[0]
    if here["kind"] & (kinds.BRIDGE | kinds.TUNNEL):
        return False
    if text_on(roads, here["leaving"], DESTINATIONS + (here["leaving"] & 1)):
        return True
    for crossing in crossings[1:-1]:
        gap_cm = crossing["length_cm"] - here["length_cm"]
        if gap_cm > _INTERLUDE_CM:
            break
        if crossing["maneuver"] != ABSENT:
            return bool(gap_cm > _SHORT_CM)
        if is_renamed(roads, here["leaving"], crossing["leaving"]):
            return gap_cm > _SHORT_CM and is_renamed(roads, known, crossing["leaving"])
    return True
