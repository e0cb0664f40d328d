"""A fleet's problem, in the form of VROOM's JSON. Times are seconds, and distances metres."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeVar

from msgspec import Meta, Struct, field

FOREVER = 2**32 - 1

Id = Annotated[int, Meta(ge=0, le=2**63 - 1)]
Whole = Annotated[int, Meta(ge=0, le=FOREVER)]
Amounts = Annotated[list[Annotated[int, Meta(ge=0, le=2**48)]], Meta(max_length=64)]
Priority = Annotated[int, Meta(ge=0, le=100)]
Location = tuple[Annotated[float, Meta(ge=-180, le=180)], Annotated[float, Meta(ge=-90, le=90)]]
Window = tuple[Whole, Whole]
_Time = TypeVar("_Time", int, float)
Seconds = Annotated[float, Meta(gt=0, le=86_400)]
Matrix = list[list[Whole]]


class Stop(Struct, kw_only=True, omit_defaults=True):
    """A job, or one end of a shipment. Its service must start within one of its windows."""

    id: Id
    description: str = ""
    location: Location | None = None
    location_index: Whole | None = None
    setup: Whole = 0
    service: Whole = 0
    setup_per_type: dict[str, Whole] = {}
    service_per_type: dict[str, Whole] = {}
    time_windows: list[Window] = []
    approach: Literal["curb", "opposite", "unrestricted"] = "unrestricted"


class Job(Stop, kw_only=True):
    amount: Amounts = []  # the former name of `delivery`
    delivery: Amounts = []
    pickup: Amounts = []
    skills: list[Whole] = []
    priority: Priority = 0


class Shipment(Struct, kw_only=True, omit_defaults=True):
    pickup: Stop
    delivery: Stop
    amount: Amounts = []
    skills: list[Whole] = []
    priority: Priority = 0


class Break(Struct, kw_only=True, omit_defaults=True):
    id: Id
    description: str = ""
    time_windows: list[Window] = []
    service: Whole = 0
    max_load: Amounts | None = None


class Prices(Struct, kw_only=True, omit_defaults=True):
    fixed: Whole = 0
    per_hour: Whole = 3600
    per_task_hour: Whole = 0
    per_km: Whole = 0


class FirstGuess(Struct, kw_only=True, omit_defaults=True):
    """A step of the tour from which the search sets out."""

    type: Literal["start", "job", "pickup", "delivery", "break", "end"]
    id: Id | None = None
    service_at: Whole | None = None
    service_after: Whole | None = None
    service_before: Whole | None = None


class RoadCosts(Struct, kw_only=True, omit_defaults=True):
    """The options of a route. A vehicle's own win over the problem's."""

    traffic: bool | None = None
    exclude: Any = None
    avoid: Any = None
    closed_ways: Any = None
    custom_model: Any = None
    pace_kmh: float | None = None
    height: float | None = None
    width: float | None = None
    length: float | None = None
    weight: float | None = None
    axle_load: float | None = None
    hazmat: bool | None = None

    def road_options(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in RoadCosts.__struct_fields__}
        return {name: value for name, value in given.items() if value is not None}


class Vehicle(RoadCosts, kw_only=True):
    id: Id
    profile: str | None = None
    description: str = ""
    start: Location | None = None
    start_index: Whole | None = None
    end: Location | None = None
    end_index: Whole | None = None
    capacity: Amounts = []
    costs: Prices | None = None
    skills: list[Whole] = []
    type: str = ""
    time_window: Window = (0, FOREVER)
    breaks: list[Break] = []
    speed_factor: Annotated[float, Meta(ge=0.01, le=5)] = 1.0
    max_tasks: Whole | None = None
    max_travel_time: Whole | None = None
    max_distance: Whole | None = None
    steps: list[FirstGuess] = []


class Matrices(Struct, kw_only=True):
    durations: Matrix
    distances: Matrix | None = None
    costs: Matrix | None = None


class Flags(Struct, kw_only=True):
    """Those of VROOM's command line, as its HTTP wrapper takes them."""

    geometry: bool = field(default=False, name="g")
    time_limit: Seconds | None = field(default=None, name="l")
    exploration: Annotated[int, Meta(ge=0, le=5)] | None = field(default=None, name="x")
    threads: int | None = field(default=None, name="t")  # which are not a request's to choose
    is_plan_mode: bool = field(default=False, name="c")


class Problem(RoadCosts, kw_only=True):
    """Vehicles, and the jobs and shipments to share out among them."""

    vehicles: Annotated[list[Vehicle], Meta(min_length=1)]
    jobs: list[Job] = []
    shipments: list[Shipment] = []
    matrices: dict[str, Matrices] = {}
    matrix: Matrix | None = None  # the former name of the cars' durations
    options: Flags | None = None
    geometry: bool = False
    time_limit: Seconds | None = None
    radius: Annotated[float, Meta(ge=0)] | None = None
    date: Any = None
    depart_at: Any = None


class Order(Struct, eq=False):
    """A job or a shipment: what one vehicle takes whole, or none does."""

    given: Job | Shipment
    stops: dict[str, Stop]  # by the type of their steps, in the order of the visits
    loads: list[list[int]]  # each of which a vehicle must hold


def orders_of(problem: Problem) -> list[Order]:
    return [Order(job, {"job": job}, [job.delivery, job.pickup]) for job in problem.jobs] + [
        Order(each, {"pickup": each.pickup, "delivery": each.delivery}, [each.amount])
        for each in problem.shipments
    ]


def merged_windows(windows: Iterable[tuple[_Time, _Time]]) -> list[tuple[_Time, _Time]]:
    """Put them in order, and join those that touch."""
    merged: list[tuple[_Time, _Time]] = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1]:
            start, end = merged[-1][0], max(merged.pop()[1], end)
        merged.append((start, end))
    return merged


def window_for(windows: list[Window], at: float) -> Window:
    """Return the first that is not over at a time, or else the last."""
    return next((each for each in windows if at <= each[1]), (windows or [(0, FOREVER)])[-1])


def fits_break(vehicle: Vehicle, pause: Break) -> bool:
    start, end = vehicle.time_window
    opens, closes = window_for(pause.time_windows, start)
    return max(start, opens) <= min(closes, end - pause.service)
