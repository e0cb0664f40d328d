"""The list of techniques that the CLI, the API, the builder, the benchmarks and the tests read."""

import typing
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from arcway.algorithms.search.engine import Engine
from arcway.base.errors import InvalidValueError, suggest

from .alt import Alt
from .arcflags import ArcFlags
from .astar import AStar
from .bidirectional import Bidirectional
from .cch import CustomizableHierarchy
from .ch import ContractionHierarchy
from .chase import Chase
from .dijkstra import Dijkstra
from .hl import HubLabelling
from .ml_arcflags import MultiLevelArcFlags
from .reach import ReachPruning
from .sharc import Sharc
from .tnr import TransitNodeRouting
from .tnr_af import FlaggedTransitNodeRouting

AUTO = "auto"
FOR_ANY_WEIGHTS = "dijkstra", "bidirectional", "cch"
DEFAULT_TECHNIQUES = "alt,arcflags,ch,tnr"


@dataclass(frozen=True)
class Technique:
    name: str
    engine: type[Engine]
    always_built: bool = False
    takes_closures: bool = False  # whether its index stays valid when weights rise
    is_quick: bool = False  # whether a query takes microseconds, however large the graph

    @property
    def parts(self) -> dict[str, Any]:
        """The name and the class of each part of a dataset that it reads: its engine's fields."""
        return typing.get_type_hints(self.engine)


# Slowest first: `auto` takes the last one that is built.
TECHNIQUES = {
    technique.name: technique
    for technique in (
        Technique("dijkstra", Dijkstra, always_built=True, takes_closures=True),
        Technique("astar", AStar, always_built=True, takes_closures=True),
        Technique("bidirectional", Bidirectional, always_built=True, takes_closures=True),
        Technique("reach", ReachPruning),
        Technique("alt", Alt, takes_closures=True),
        Technique("arcflags", ArcFlags),
        Technique("ml-arcflags", MultiLevelArcFlags),
        Technique("sharc", Sharc, is_quick=True),
        Technique("cch", CustomizableHierarchy, takes_closures=True, is_quick=True),
        Technique("ch", ContractionHierarchy, is_quick=True),
        Technique("chase", Chase, is_quick=True),
        Technique("tnr", TransitNodeRouting, is_quick=True),
        Technique("tnr-af", FlaggedTransitNodeRouting, is_quick=True),
        Technique("hl", HubLabelling, is_quick=True),
    )
}


def find_technique(name: str) -> Technique:
    if name not in TECHNIQUES:
        raise InvalidValueError(f"There is no technique '{name}'. {suggest(name, TECHNIQUES)}")
    return TECHNIQUES[name]


def techniques_to_build(names: str | Iterable[str]) -> list[str]:
    """Read a list of names or "all", add those that need no index, and sort them slowest first."""
    listed = names.split(",") if isinstance(names, str) else names
    wanted = {name.strip().lower() for name in listed} - {"", "none"}
    for name in wanted - {"all"}:
        find_technique(name)
    return [n for n, t in TECHNIQUES.items() if t.always_built or wanted & {n, "all"}]
