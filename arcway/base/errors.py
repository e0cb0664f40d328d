"""Everything that Arcway raises on purpose. Each message names the cause and the fix."""

import difflib
from collections.abc import Iterable


class ArcwayError(Exception):
    """The base class of Arcway's exceptions."""


class InputError(ArcwayError):
    """A map, a profile or a setting cannot be used."""


class DatasetError(ArcwayError):
    """A dataset is missing, damaged or of an unknown format, or cannot be written."""


class QueryError(ArcwayError):
    """A query cannot be answered. `code` is the error code that the HTTP API gives."""

    code = "InvalidQuery"


class InvalidValueError(QueryError, ValueError):
    """A coordinate, a profile name or a technique name is not valid."""

    code = "InvalidValue"


class InvalidOptionsError(QueryError, ValueError):
    """The options do not fit each other, the points or the dataset."""

    code = "InvalidOptions"


class NoSegmentError(QueryError):
    """No road is near the point numbered `index`."""

    code = "NoSegment"

    def __init__(self, index: int, advice: str) -> None:
        super().__init__(index, advice)
        self.index = index
        self.advice = advice

    @property
    def message(self) -> str:
        # Clients of the OSRM protocol look for these very words.
        return f"Could not find a matching segment for coordinate {self.index}"

    def __str__(self) -> str:
        return f"{self.message}. {self.advice}"


class NoRouteError(QueryError):
    """No legal route joins the points."""

    code = "NoRoute"


class NoTripError(NoRouteError):
    """The points cannot all be visited."""

    code = "NoTrips"


class NoMatchError(QueryError):
    """No part of a trace fits the roads."""

    code = "NoMatch"


def suggest(name: str, choices: Iterable[str]) -> str:
    """Return a sentence that leads from a wrong name to a right one."""
    names = list(choices)
    by_lower_case = {choice.lower(): choice for choice in names}
    close = [by_lower_case[x] for x in difflib.get_close_matches(name.lower(), by_lower_case, n=1)]
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(names)}."
