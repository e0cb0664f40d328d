"""A profile's roads with other weights than those that its indexes were built for."""

from typing import Any

from arcway.algorithms.graph.csr import Graph
from arcway.algorithms.search.engine import Engine
from arcway.algorithms.techniques.cch import (
    CustomizableHierarchy,
    Customization,
    Dissection,
)
from arcway.algorithms.techniques.registry import AUTO, TECHNIQUES, find_technique
from arcway.base.arrays import frozen
from arcway.base.errors import InvalidOptionsError
from arcway.base.memo import Memo
from arcway.dataset.traffic import Traffic
from arcway.roads.derived_metrics import opened
from arcway.roads.edge_filter import closed_graph
from arcway.roads.model import Connections, LiveEdges, Metric, Roads
from arcway.snapshot.indexed_graph import Buffers
from arcway.snapshot.profile_graph import ProfileGraph, RoadWorkspace

FOR_ANY_WEIGHTS = "dijkstra", "bidirectional", "cch"


class ReweighedNetwork(ProfileGraph):
    """It shares all that no weight bears on with `base`, which includes the queries' memory.

    `purpose` follows "cannot" in a refusal. With `is_heavier`, no weight is below the profile's.
    """

    def __init__(
        self, base: ProfileGraph, roads: Roads, purpose: str, is_heavier: bool = False
    ) -> None:
        vars(self).update(vars(base.usual))
        self.roads, self.graph, self.purpose = roads, closed_graph(roads), purpose
        self.kept, self.recent, self._is_heavier = Memo(), Memo(4), is_heavier
        self.landmarks = self.landmarks if is_heavier else frozen(self.landmarks[:, :0])

    def choose(self, technique: str, queue: str | None = None) -> tuple[str, Engine]:
        if queue is not None:
            return super().choose(technique, queue)
        if technique == AUTO:
            unaided = "alt" if self._is_heavier and "alt" in self.engines else "bidirectional"
            technique = "cch" if not self._is_heavier and self._cch() else unaided
        if technique == "cch" and (engine := self._cch()):
            return technique, engine
        if not self._takes(find_technique(technique).name):
            raise InvalidOptionsError(
                f"The technique '{technique}' cannot {self.purpose}, because its index holds for "
                "the profile's own weights only. Use auto, or one of: "
                f"{', '.join(self._takers())}.{self._other_advice()}"
            )
        parts: Any = super().choose(technique)[1]
        reverse = {"reverse": self.reverse()} if "reverse" in parts._fields else {}
        return technique, parts._replace(graph=self.graph, **reverse)

    def reverse(self) -> Graph:
        return self.kept.get("reverse", self.graph.reversed)

    def hierarchy_technique(self) -> str | None:
        return "cch" if self._cch() else None

    def workspace_in(self, buffers: Buffers) -> RoadWorkspace:
        return buffers.latest(self.roads, lambda: self.usual.workspace_in(buffers).on(self.roads))

    def _takes(self, name: str) -> bool:
        return TECHNIQUES[name].takes_closures if self._is_heavier else name in FOR_ANY_WEIGHTS

    def _takers(self) -> list[str]:
        built = [*self.engines, "cch"] if self.usual.dissection else self.engines
        return [name for name in TECHNIQUES if self._takes(name) and name in built]

    def _other_advice(self) -> str:
        return ""

    def _cch(self) -> CustomizableHierarchy | None:
        def make() -> CustomizableHierarchy | None:
            own = self.customizer()
            return CustomizableHierarchy(own.dissection, own.customize(self.graph)) if own else None

        return self.kept.get("cch", make)


class LiveNetwork(ReweighedNetwork):
    def __init__(self, usual: ProfileGraph, traffic: Traffic) -> None:
        name, self.state = usual.name, traffic.state
        roads = usual.roads.with_metric(traffic.part(name, "metric", Metric))
        roads = roads._replace(connections=traffic.part(name, "connections", Connections))
        super().__init__(usual, roads, "take live traffic")
        self.live_edges = traffic.part(name, "live_edges", LiveEdges)
        dissection = usual.dissection = traffic.part(name, "dissection", Dissection)
        customization = traffic.part(name, "customization", Customization)
        self._engine = CustomizableHierarchy(dissection, customization)

    def choose(self, technique: str, queue: str | None = None) -> tuple[str, Engine]:
        if technique == AUTO and queue is None:
            return "cch", self._engine
        return super().choose(technique, queue)

    def _other_advice(self) -> str:
        return " Or ask without the traffic, by traffic=false."

    def _cch(self) -> CustomizableHierarchy:
        return self._engine


def with_bars_lifted(network: ProfileGraph) -> ProfileGraph:
    def make() -> ProfileGraph:
        return ReweighedNetwork(network, opened(network.roads), "open roads that the profile bars")

    return network.kept.get("opened", make)


def with_closure(network: ProfileGraph, roads: Roads) -> ProfileGraph:
    """Put a request's closure into the weights. Those that are likely to come again are kept."""
    closure, purpose = roads.edge_filter, "exclude, avoid or close roads"
    if isinstance(network, ReweighedNetwork):
        purpose = network.purpose

    def make() -> ProfileGraph:
        return ReweighedNetwork(network, roads, purpose, is_heavier=network is network.usual)

    if len(closure.marks):
        return make()
    return network.recent.get((closure.kinds, closure.verdict.tobytes()), make)
