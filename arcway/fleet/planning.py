"""Planning a fleet's day: tables, the solver, a drive, and again while the clock breaks a tour."""

import contextlib
import math
import time
from collections import Counter
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from arcway.base.errors import InvalidValueError
from arcway.base.machine import usable_cores
from arcway.base.notices import warn
from arcway.base.progress import Progress
from arcway.results.tours import FleetPlan

from .answer import make_plan
from .clock import set_clock
from .driving import Tour, badness, drive_tour
from .eligibility import Eligibility
from .fleet import Fleet
from .solver import Json, Solver, running_solver
from .tables import find_tables
from .translation import Translation

DEFAULT_TIME_LIMIT_S = 10.0
_MOST_THREADS = 8
_MOST_SLOWING = 1.5  # beyond which a leg has more likely met trouble of its own
# Of each attempt with a date: its share of the time limit, and a factor on the tables' durations.
_ATTEMPTS = (0.55, 1.0), (0.15, 1.0), (0.15, 1.05), (0.15, 1.15)
# The solver shares its time among so many searches at each level of exploration.
_SEARCHES_AT_LEVEL = 4, 8, 12, 16, 24, 32
_SEARCH_S_PER_SQUARED_TASK = 1e-5  # roughly, for a search that is not cut short


def plan_day(
    fleet: Fleet, threads: int | None, progress: Progress | None = None, niceness: int = 0
) -> FleetPlan:
    with running_solver(niceness) as solver:
        return _Planner(fleet, solver, threads, progress).plan()


class _Planner:
    def __init__(
        self, fleet: Fleet, solver: Solver, threads: int | None, progress: Progress | None
    ) -> None:
        self._fleet, self._solver, self._threads, self._progress = fleet, solver, threads, progress
        self._milliseconds = Counter(loading=0, solving=0, routing=0)
        self._epoch: datetime | None = set_clock(fleet)
        with self._stage("tables", "loading"):
            self._tables = {
                group.name: find_tables(fleet, group, self._epoch, threads)
                for group in fleet.groups
            }
            self._eligibility = Eligibility(fleet, self._tables, self._epoch)
            self._eligibility.correct_tables()

    def plan(self) -> FleetPlan:
        attempts: list[list[Tour]] = []
        for share, margin in _ATTEMPTS if self._epoch else [(1.0, 1.0)]:
            attempts.append(self._attempt(share, margin, is_first=not attempts))
            if not (broken := [tour for tour in attempts[-1] if tour.json["violations"]]):
                break
            for tour in broken:
                self._learn_from(tour)
        best = min(attempts, key=lambda tours: badness(tour.json for tour in tours))
        if count := sum(bool(tour.json["violations"]) for tour in best):
            warn(
                f"By the clock, {count} of the tours break a constraint, which solving again has "
                "not mended. See their violations."
            )
        plan = make_plan(self._fleet, best, self._eligibility, self._epoch)
        plan["summary"]["computing_times"] = dict(self._milliseconds)
        return plan

    def _attempt(self, share: float, margin: float, is_first: bool) -> list[Tour]:
        fleet, problem, progress = self._fleet, self._fleet.problem, self._progress
        reached = np.array([self._eligibility.reached_by(each) for each in problem.vehicles])
        translation = Translation(fleet, reached)
        if not translation.orders:
            return []
        seconds = share * (problem.time_limit or DEFAULT_TIME_LIMIT_S)
        threads = min(self._threads or usable_cores(), _MOST_THREADS)
        level = problem.options.exploration if problem.options else None
        if level is None:
            level = _exploration_for(len(fleet.stops), seconds * threads)

        def show(waited_s: float) -> None:
            if progress:
                progress.update(min(math.floor(100 * waited_s / seconds), 99), 100)

        def solve(with_guesses: bool) -> Json:
            return self._solver.solve(
                translation.problem(self._tables, with_guesses),
                translation.matrices(self._tables, margin),
                {"exploration": level, "threads": threads, "seconds": seconds},
                while_waiting=show,
            )

        has_guesses = is_first and any(vehicle.steps for vehicle in problem.vehicles)
        with self._stage("solving" if is_first else "solving again", "solving"):
            try:
                answer = solve(has_guesses)
            except InvalidValueError as refusal:
                if not has_guesses:
                    raise
                answer = solve(with_guesses=False)
                warn(f"The first guess in steps was not used. {refusal}")
        with self._stage("driving", "routing"):
            return [drive_tour(fleet, planned, self._epoch) for planned in answer["routes"]]

    def _learn_from(self, tour: Tour) -> None:
        """What has slowed a leg is taken to slow the others from its place as well."""
        durations_s, distances_m, _ = self._tables[self._fleet.group_of[tour.json["vehicle"]].name]
        assert distances_m is not None
        for origin, goal, duration_s, distance_m, _ in tour.legs:
            if duration_s > (planned_s := durations_s[origin, goal]):
                if duration_s < math.inf:
                    durations_s[origin] *= min(duration_s / max(planned_s, 1), _MOST_SLOWING)
                durations_s[origin, goal] = duration_s
            distances_m[origin, goal] = max(distances_m[origin, goal], distance_m)

    @contextlib.contextmanager
    def _stage(self, shown: str, counted: str) -> Iterator[None]:
        started = time.perf_counter()
        with self._progress.stage(shown) if self._progress else contextlib.nullcontext():
            yield
        self._milliseconds[counted] += round(1000 * (time.perf_counter() - started))


def _exploration_for(task_count: int, core_seconds: float) -> int:
    """A few searches that finish find better tours than many that are cut short."""
    searches = core_seconds / (_SEARCH_S_PER_SQUARED_TASK * task_count**2)
    return max(sum(count <= searches for count in _SEARCHES_AT_LEVEL) - 1, 0)
