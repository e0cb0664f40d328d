"""Loading or compiling the kernels before the first request, by asking sample queries.

All samples stay in one place. Some still work out tables as large as the graph, which the workers
then share. On a large map those take gigabytes, so they are left to the requests that need them.
"""

import contextlib
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from arcway.algorithms.techniques.queued_dijkstra import QUEUES
from arcway.algorithms.techniques.registry import AUTO, TECHNIQUES
from arcway.base.errors import QueryError
from arcway.base.notices import with_warnings
from arcway.costing.costing import Costing
from arcway.costing.frozen_speeds import roads_at
from arcway.costing.plan import FEW_PAIRS
from arcway.costing.timing import Timing
from arcway.queries.legs import via
from arcway.queries.route import alternatives
from arcway.queries.table.buckets import MOST_ENDS
from arcway.queries.trip.tours import MOST_STOPS_EXACTLY

from .handlers import HANDLERS
from .limits import check_limits
from .loaded_dataset import LoadedDataset
from .protocol.query import parse_request
from .settings import load_settings

MOST_NODES_FOR_ALL = 3_000_000

Samples = Callable[[str, str, list[str]], list[str]]  # of a profile, a place and the techniques


def for_the_first_view(profile: str, place: str, techniques: list[str]) -> list[str]:
    """Ask what the page does when it opens. Steps come last, as another core starts with them."""
    lon, lat = map(float, place.split(","))
    ends = f"v1/{profile}/{place};{lon + 0.001},{lat}?technique=bidirectional"
    nowhere = f"v1/{profile}/{place};{place}?technique=bidirectional"
    return [f"/route/{nowhere}&alternatives=true", f"/route/{ends}&steps=true"]


def for_the_page(profile: str, place: str, techniques: list[str]) -> list[str]:
    here = f"v1/{profile}/{place}"
    return [
        *for_the_first_view(profile, place, techniques),
        *(f"/route/{here};{place}?technique={name}" for name in reversed(techniques)),
        f"/isochrone/{here}?minutes=0.1",
        f"/nearest/{here}?avoid={place};{place};{place}&closed_ways=0",
    ]


def for_all_services(profile: str, place: str, techniques: list[str]) -> list[str]:
    twice = f"v1/{profile}/{place};{place}"
    return [
        *for_the_page(profile, place, techniques),
        *(f"/route/{twice}?annotations=true&queue={queue}" for queue in QUEUES),
        *(f"/{service}/{twice}" for service in ("table", "match", "trip")),
        f"/nearest/v1/{profile}/{place}",
        f"/route/{twice}?custom_model=shortest&details=curvature",
        f"/route/{twice}?steps=true&voice_instructions=true",
        f"/route/{twice}?elevation=true&details=average_slope",
        f"/table/{twice}?technique=dijkstra",
        f"/table/{twice}{f';{place}' * MOST_ENDS}?sources=0",
        f"/match/{twice}?exclude=ferry",
        f"/route/{twice}?exclude=ferry&bearings=0,179;",
        f"/route/{twice}?exclude=ferry&alternatives=true",
        f"/table/{twice}?exclude=ferry&technique=dijkstra",
        f"/trip/{twice}{f';{place}' * MOST_STOPS_EXACTLY}",
        *(_for_changing_costs(profile, place) if "cch" in techniques else ()),
    ]


def _for_changing_costs(profile: str, place: str) -> list[str]:
    """These also work out what all later requests share, so that the workers inherit it."""
    here, now, many = f"v1/{profile}/{place}", "depart_at=now", f";{place}" * FEW_PAIRS
    return [
        *(f"/route/{here};{place}?{now}&technique={name}" for name in ("auto", "dijkstra")),
        f"/route/{here};{place}?{now}&custom_model=shortest",
        f"/route/{here};{place}?weight=40",
        f"/table/{here}{many}?technique=cch",
        f"/table/{here}{many}?exclude=motorway",
        *(f"/{service}/{here};{place}?exclude=motorway" for service in ("route", "match")),
        f"/table/{here};{place}?{now}",
        f"/isochrone/{here}?minutes=0.1&{now}",
    ]


def _for_quick_queries(profile: str, place: str, techniques: list[str]) -> list[str]:
    """Ask all that may run on the event loop, where a wait would hold up everyone."""
    twice = f"v1/{profile}/{place};{place}"
    quick = [AUTO, *(name for name in techniques if TECHNIQUES[name].is_quick)]
    return [
        *(f"/nearest/v1/{profile}/{place}{options}" for options in ("", "?number=2")),
        *(f"/route/{twice}?traffic=false&technique={name}" for name in quick),
        *(f"/match/{twice}?traffic={switch}" for switch in ("true", "false")),
        f"/route/{twice}?steps=true&annotations=true&voice_instructions=true",
        *(f"/table/{twice}?traffic={switch}" for switch in ("true", "false")),
        f"/route/{twice};{place}",
        f"/route/{twice}",
    ]


def warm_up(loaded: LoadedDataset, samples: Samples) -> None:
    for profile, entry in loaded.manifest.profiles.items():
        graph, is_small = (
            loaded.snapshot.profiles[profile],
            entry.counts["nodes"] <= MOST_NODES_FOR_ALL,
        )
        alternatives.load_kernels(graph)
        if samples is not for_the_first_view:
            via.load_kernels(graph.roads)
        if is_small and graph.has("typical"):  # the samples may come at an hour with usual speeds
            timing = Timing(Costing(graph, moment=datetime.now(UTC)), UTC)
            roads_at(graph, traffic=None, weighting=timing.weighting, is_fresh=False)
        place = "{},{}".format(*loaded.example_points(profile)[0])
        asked = samples if is_small else _for_quick_queries
        for query in map(parse_request, asked(profile, place, entry.techniques)):
            with contextlib.suppress(QueryError):  # the limits may be lower than a sample
                check_limits(loaded, query)
            with contextlib.suppress(QueryError):  # on a tiny map, some have no answer
                with_warnings(HANDLERS[query.service], loaded, query)


def precompile_the_page(folder: Path) -> None:
    warm_up(_loaded(folder), lambda *example: for_the_page(*example)[1:])


def precompile_all_services(folder: Path) -> None:
    """Start from the far end, to meet the server halfway."""
    warm_up(_loaded(folder), lambda *example: for_all_services(*example)[::-1])


def precompile_the_rest(folder: Path) -> None:
    """Start with what a visitor of the demo is likely to try next."""

    def likely_first(profile: str, place: str, techniques: list[str]) -> list[str]:
        twice = f"v1/{profile}/{place};{place}"
        return [
            f"/route/{twice}",
            f"/isochrone/v1/{profile}/{place}?minutes=0.1",
            f"/table/{twice}",
            f"/route/{twice}?depart_at=now",
            *for_all_services(profile, place, techniques),
            f"/route/{twice}?ev=van",
            f"/isochrone/v1/{profile}/{place}?ev=battery_kwh:0.01",
        ]

    warm_up(_loaded(folder), likely_first)


def _loaded(folder: Path) -> LoadedDataset:
    return LoadedDataset(load_settings(None, {"dataset": str(folder)}))
