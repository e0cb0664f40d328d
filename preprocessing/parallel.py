"""Running stages side by side, since most of them leave a core idle for much of their time."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from arcway.base.machine import Job, Result
from arcway.base.progress import Progress


def side_by_side(
    work: Callable[[Job, Progress], Result], jobs: Sequence[Job], at_once: int, progress: Progress
) -> list[Result]:
    """If one job fails, or the user interrupts, the others stop at their next report."""
    if min(at_once, len(jobs)) <= 1:
        return [work(job, progress.branch()) for job in jobs]
    with ThreadPoolExecutor(at_once) as pool:
        try:
            return list(pool.map(lambda job: work(job, progress.branch()), jobs))
        except BaseException:
            progress.given_up.set()
            raise
