"""Running independent jobs on this machine's threads, or on a Dask cluster."""

import asyncio
import contextlib
import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any, Protocol

from .errors import InputError
from .machine import Job, Result, map_in_order, results_in_order

_CONNECT_TIMEOUT_S = 10
_WORKER_TIMEOUT_S = 120


class Pool(Protocol):
    def __call__(self, work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
        """Yield the results in the jobs' order. `work` and the jobs must be picklable."""


@contextlib.contextmanager
def open_pool(scheduler: str | None, threads: int | None) -> Iterator[Pool]:
    if scheduler is None:
        yield lambda work, jobs: map_in_order(work, jobs, threads)
        return
    client = _connect(scheduler)
    logs = [logging.getLogger(f"distributed.{name}") for name in ("client", "batched")]
    for log in logs:
        log.addFilter(_is_no_lost_connection)
    try:
        with client:
            yield lambda work, jobs: _map_on_cluster(client, scheduler, work, jobs)
    finally:
        for log in logs:
            log.removeFilter(_is_no_lost_connection)


def _is_no_lost_connection(record: logging.LogRecord) -> bool:
    """Dask logs a traceback for what we report as an error of our own."""
    return not (
        record.exc_info and isinstance(record.exc_info[1], OSError | asyncio.CancelledError)
    )


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("A scheduler needs Dask: pip install 'dask[distributed]'") from error
    try:
        client = Client(scheduler, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        client.wait_for_workers(1, timeout=_WORKER_TIMEOUT_S)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot work with the scheduler at {scheduler}: {error}. "
            "Check its address, and that it has a worker."
        ) from error
    return client


def _map_on_cluster(
    client: Any, scheduler: str, work: Callable[[Job], Result], jobs: Iterable[Job]
) -> Iterator[Result]:
    """The scheduler gives the jobs of a lost worker to another."""
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    try:
        futures = (client.submit(work, job, pure=False) for job in jobs)
        yield from results_in_order(futures, 2 * sum(client.nthreads().values()))
    except KilledWorker as error:
        raise InputError(
            "Several workers of the cluster died on one job. Give them more memory, and run again."
        ) from error
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | CommClosedError):
            raise
        raise InputError(
            f"Lost the scheduler at {scheduler}. Start it again and repeat the command, or leave "
            "--scheduler out. A build keeps the stages that it has finished."
        ) from error
