"""Loading or compiling the kernels before the first request, by asking sample queries."""

import contextlib

from arcway.errors import QueryError

from .edition import Edition
from .handlers import HANDLERS
from .protocol.query import parse_request


def warm_up(edition: Edition) -> None:
    for target in sample_targets(edition):
        query = parse_request(target)
        with contextlib.suppress(QueryError):  # on a tiny map, some have no answer
            HANDLERS[query.service](edition, query)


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
            f"/table/{pair}",
            f"/table/v1/{profile}/{here};{here}?technique=dijkstra",
            f"/trip/{pair}",
            f"/trip/{pair}{f';{here}' * 14}",
            f"/match/v1/{profile}/{here};{here}",
            f"/isochrone/v1/{profile}/{here}?minutes=0.1",
        ]
    return targets
