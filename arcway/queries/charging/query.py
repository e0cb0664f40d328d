"""An electric vehicle's route: the usual one, that of least energy, or one with charging stops."""

import contextlib

import msgspec

from arcway.algorithms.techniques.registry import AUTO
from arcway.base.errors import InvalidOptionsError, NoRouteError
from arcway.base.notices import warn
from arcway.queries.context import QueryContext
from arcway.queries.legs.least_energy import LeastEnergySearch
from arcway.queries.route.energy import suffices
from arcway.queries.route.query import RouteOptions, finish_route, join_points
from arcway.results.model import Route

from .planning import ChargingPlanner
from .shortfall import line_of

MOST_POINTS = 25  # of a route that needs charging


def find_electric_route(context: QueryContext, options: RouteOptions) -> Route:
    ev = context.ev
    if ev.plan_charging:
        ev.check_start()
    if ev.minimize == "energy" and (route := _of_least_energy(context, options)):
        return route
    joined = join_points(context, options)
    if not ev.plan_charging or suffices(context, joined.legs):
        return finish_route(context, options, joined)
    if len(joined.snaps) > MOST_POINTS:
        raise InvalidOptionsError(
            f"This route needs charging, which is planned for up to {MOST_POINTS} points. Split it."
        )
    if ev.minimize == "energy":
        warn("The charge suffices for no route, so this is the quickest plan with charging stops.")
    return ChargingPlanner(context, options, joined, line_of(context, joined)).plan()


def _of_least_energy(context: QueryContext, options: RouteOptions) -> Route | None:
    """With a time, it is sought and measured at the speeds of that moment."""
    if (
        options.technique not in (AUTO, "dijkstra")
        or options.queue
        or options.stop_durations is not None
    ):
        raise InvalidOptionsError(
            "The route of least energy takes no technique, queue or stop_durations. Leave them out."
        )
    frozen = context.on(context.timing.frozen()) if context.timing else context
    options = msgspec.structs.replace(options, alternatives=0)
    with contextlib.suppress(NoRouteError):
        joined = join_points(frozen, options, LeastEnergySearch(frozen))
        if not context.ev.plan_charging or suffices(frozen, joined.legs):
            return finish_route(frozen, options, joined)
    return None
