"""The threads of one long call, and whether it shows its progress."""

import contextvars
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .machine import Job, Result, map_in_order


class Parallel(NamedTuple):
    threads: int | None = None  # by default, one for each core
    shows_progress: bool = False

    def run(self, what: str, work: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
        if len(jobs) == 1 and self.threads in (None, 1) and not self.shows_progress:
            return [work(jobs[0])]
        caller = contextvars.copy_context()  # with its deadline
        results = map_in_order(lambda job: caller.copy().run(work, job), jobs, self.threads)
        if not self.shows_progress:
            return list(results)
        from .progress import ProgressBars  # which loads a terminal library

        bars, done = ProgressBars(), []
        with bars.stage(what):
            for result in results:
                done.append(result)
                bars.update(len(done), len(jobs))
        return done
