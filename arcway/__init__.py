"""Exact routing on road networks. The names below are the library's whole public surface."""

import importlib
from typing import TYPE_CHECKING, Any

from .base import checkout as _checkout
from .base.version import __version__
from .errors import (
    ArcwayError,
    DatasetError,
    InputError,
    InvalidOptionsError,
    InvalidValueError,
    NoMatchError,
    NoRouteError,
    NoSegmentError,
    NoTripError,
    QueryError,
)

if TYPE_CHECKING:
    from .building import build
    from .digraph import Digraph, PathTree
    from .graph_router import GraphRouter
    from .results import (
        Accessibility,
        Annotations,
        Closest,
        Costs,
        FleetPlan,
        GraphRoute,
        HeightProfile,
        Intersection,
        Isochrone,
        Lane,
        Leg,
        Matching,
        Route,
        Search,
        SearchSpace,
        Step,
        Table,
        Trip,
        Waypoint,
    )
    from .router import Router
    from .traffic import apply_traffic, clear_traffic, learn

__all__ = [
    "Accessibility",
    "Annotations",
    "ArcwayError",
    "Closest",
    "Costs",
    "DatasetError",
    "Digraph",
    "FleetPlan",
    "GraphRoute",
    "GraphRouter",
    "HeightProfile",
    "InputError",
    "Intersection",
    "InvalidOptionsError",
    "InvalidValueError",
    "Isochrone",
    "Lane",
    "Leg",
    "Matching",
    "NoMatchError",
    "NoRouteError",
    "NoSegmentError",
    "NoTripError",
    "PathTree",
    "QueryError",
    "Route",
    "Router",
    "Search",
    "SearchSpace",
    "Step",
    "Table",
    "Trip",
    "Waypoint",
    "__version__",
    "apply_traffic",
    "build",
    "clear_traffic",
    "learn",
]

# Loaded on first use, so that `arcway --help` does not wait for Numba.
_LAZY_MODULES = ("traffic", "results", "router", "digraph", "graph_router", "building")

_checkout.find_sibling_packages()


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module_name in _LAZY_MODULES:
            try:
                module = importlib.import_module(f".{module_name}", __name__)
            except ArcwayError as error:  # it is about a setting, and not about our imports
                raise error.with_traceback(None) from None
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module 'arcway' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
