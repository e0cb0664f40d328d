"""Loading or compiling the kernels before the first request, by asking sample queries."""

from .edition import Edition
from .handlers import HANDLERS
from .protocol.query import parse_target


def warm_up(edition: Edition) -> None:
    for profile, network in edition.manifest.profiles.items():
        lon, lat = edition.example_points(profile)[0]
        here = f"{profile}/{lon},{lat}"
        twice = f"{here};{lon},{lat}?radiuses=unlimited;unlimited"
        targets = [f"/route/v1/{twice}&technique={name}" for name in network.techniques]
        targets += [f"/route/v1/{twice}&annotations=true", f"/nearest/v1/{here}"]
        for target in targets:
            query = parse_target(target)
            HANDLERS[query.service](edition, query)
