"""Which message of the catalogues tells a maneuver.

A message is a whole clause. It begins in lower case, and what may be missing is in square brackets.
"""

from typing import NamedTuple

_COMPASS = "north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"
_VERBS = {"cycling": "ride", "driving": "drive"}
_PLACES = {
    "roundabout turn": "at the roundabout, {action}",
    "end of road": "at the end of the road, {action}",
}
_GOAL = "[ towards {goal}]"


class Situation(NamedTuple):
    """All that decides a step's wording, without its names and numbers."""

    maneuver: str
    modifier: str
    mode: str
    heading: int  # in eighths of a circle, at a departure
    stays: bool  # on the same road, at a fork
    has_road: bool
    has_goal: bool
    has_exit: bool
    has_ring: bool
    has_ordinal: bool


def side_of(modifier: str | None) -> str:
    side = (modifier or "").rpartition(" ")[2]
    return side if side in ("left", "right") else ""


def messages_for(case: Situation) -> list[str]:
    """Return the action, and then each message that takes what came before it as {action}."""
    if case.mode in ("ferry", "train"):
        return [f"take the {case.mode}[ {{road}}]{_GOAL}"]
    goal = "" if case.maneuver == "depart" else _GOAL
    found = [f"{_action(case)}[ {_link(case)} {{road}}]{goal}"]
    if case.maneuver in _PLACES:
        found.append(_PLACES[case.maneuver])
    if case.mode == "pushing bike":
        found.append("{action}, pushing the bike")
    return found


def _link(case: Situation) -> str:
    if case.stays or case.maneuver == "continue":
        return "to stay on" if side_of(case.modifier) else "on"
    return "on" if case.maneuver in ("depart", "notification") else "onto"


def _action(case: Situation) -> str:
    side = side_of(case.modifier)
    goes_on = not side and case.modifier != "uturn"
    match case.maneuver:
        case "depart":
            return f"head {_COMPASS[case.heading]}"
        case "roundabout" | "rotary":
            ring = "{ring}" if case.has_ring else "the roundabout"
            return f"at {ring}, take the {{ordinal}} exit" if case.has_ordinal else f"enter {ring}"
        case "exit roundabout" | "exit rotary":
            return "leave the roundabout"
        case "on ramp" | "off ramp":
            ramp = "the exit" if case.maneuver == "off ramp" else "the ramp"
            return f"take {'{exit}' if case.has_exit else ramp}{side and f' on the {side}'}"
        case "fork":
            return f"keep {side or 'to the middle'}[ for {{exit}}]"
        case "merge":
            return f"merge {side}".strip()
        case "notification" if goes_on:
            return _VERBS.get(case.mode, "walk")
        case "new name" | "continue" if goes_on:
            return "continue"
    if not side:
        return "go straight" if goes_on else "make a U-turn"
    return f"bear {side}" if "slight" in case.modifier else f"turn {case.modifier}"
