"""Loading or compiling the kernels before the first request, by asking sample queries."""

import contextlib
import multiprocessing
import signal
import tempfile
from collections.abc import Iterator

import msgspec

from arcway.building import build
from arcway.errors import QueryError
from arcway.machine import usable_cores
from arcway.techniques.queued_dijkstra import QUEUES

from .edition import Edition
from .handlers import HANDLERS
from .protocol.query import parse_request
from .settings import Settings


def warm_up(edition: Edition, backwards: bool = False) -> None:
    for target in sample_targets(edition)[:: -1 if backwards else 1]:
        query = parse_request(target)
        with contextlib.suppress(QueryError):  # on a tiny map, some have no answer
            HANDLERS[query.service](edition, query)


@contextlib.contextmanager
def warm_up_elsewhere(settings: Settings) -> Iterator[None]:
    """Have another core compile the kernels for queries, while the map is being built."""
    if usable_cores() < 2:
        yield
        return
    with tempfile.TemporaryDirectory() as folder:
        helper = multiprocessing.get_context("spawn").Process(target=_help, args=(settings, folder))
        helper.start()
        try:
            yield
        finally:
            helper.terminate()
            helper.join()


def _help(settings: Settings, folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    build(settings.dataset, folder, techniques="none")
    warm_up(Edition(msgspec.structs.replace(settings, dataset=folder)), backwards=True)


def sample_targets(edition: Edition) -> list[str]:
    """All stay in one place, so that they are quick on any map."""
    targets = []
    for profile, network in edition.manifest.profiles.items():
        lon, lat = edition.example_points(profile)[0]
        here, near = f"{lon},{lat}", f"{lon + 0.001},{lat}"
        pair, corner = f"v1/{profile}/{here};{near}", f"{lon + 0.01},{lat + 0.01}"
        targets += [
            f"/route/v1/{profile}/{here};{here}?technique={name}" for name in network.techniques
        ]
        targets += [
            f"/route/{pair}?annotations=true&steps=true&alternatives=true",
            f"/nearest/v1/{profile}/{here}?avoid={corner};{corner};{corner}",
            *(f"/route/v1/{profile}/{here};{here}?queue={queue}" for queue in QUEUES),
            f"/table/{pair}",
            f"/table/v1/{profile}/{here};{here}?technique=dijkstra",
            f"/trip/{pair}",
            f"/trip/{pair}{f';{here}' * 14}",
            f"/match/v1/{profile}/{here};{here}",
            f"/isochrone/v1/{profile}/{here}?minutes=0.1",
        ]
    return targets
