"""The answers of /optimize, which have VROOM's form in place of OSRM's."""

from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType

from arcway.base.errors import NoRouteError, NoSegmentError, QueryError

from .messages import Reply, encode_json, error_reply
from .query import OPTIMIZE
from .schemas import Location

FLEET_PATH = f"/{OPTIMIZE}/"

_INTERNAL, _INPUT, _ROUTING = 1, 2, 3


class Violation(Struct):
    cause: Literal["delay", "no_route", "max_travel_time", "max_distance"]
    duration: int | UnsetType = UNSET


class Task(Struct, kw_only=True):
    type: Literal["start", "job", "pickup", "delivery", "break", "end"]
    id: int | UnsetType = UNSET
    description: str | UnsetType = UNSET
    location: Location | UnsetType = UNSET
    location_index: int | UnsetType = UNSET


class UnassignedTask(Task, kw_only=True):
    reason: (
        Literal["no road", "no such skill", "too heavy", "window cannot be met", "too far"]
        | UnsetType
    ) = UNSET
    detail: str | UnsetType = UNSET


class TourStep(Task, kw_only=True):
    arrival: int
    duration: Annotated[int, Meta(description="Seconds of driving so far.")]
    setup: int
    service: int
    waiting_time: int
    violations: list[Violation]
    distance: int | UnsetType = UNSET
    load: list[int] | UnsetType = UNSET


class TourTotals(Struct, kw_only=True):
    cost: int
    setup: int
    service: int
    duration: int
    waiting_time: int
    priority: int
    violations: list[Violation]
    distance: int | UnsetType = UNSET
    delivery: list[int] | UnsetType = UNSET
    pickup: list[int] | UnsetType = UNSET


class Tour(TourTotals, kw_only=True):
    vehicle: int
    steps: list[TourStep]
    description: str | UnsetType = UNSET
    geometry: str | UnsetType = UNSET


class FleetSummary(TourTotals, kw_only=True):
    routes: int
    unassigned: int
    computing_times: dict[str, int]


class FleetAnswer(Struct):
    """A fleet's tours, in the form of VROOM's answer."""

    code: Literal[0]
    summary: FleetSummary
    unassigned: list[UnassignedTask]
    routes: list[Tour]
    warnings: list[str] | UnsetType = UNSET


class FleetError(Struct):
    """What is wrong, and how to mend it. `cause` is the code that the other services give."""

    code: Literal[1, 2, 3]
    error: str
    message: str
    cause: str


def fleet_error_reply(error: QueryError) -> Reply:
    reply = error_reply(error)
    code = _ROUTING if isinstance(error, NoRouteError | NoSegmentError) else _INPUT
    found = {"code": _INTERNAL if reply.status >= 500 else code, "cause": error.code}
    reply.body = encode_json(found | {"error": str(error), "message": str(error)})
    return reply
