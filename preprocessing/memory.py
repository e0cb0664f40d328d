"""What fits in memory. A build that cannot is refused before it has taken hours."""

from arcway.base.errors import InputError
from arcway.base.machine import usable_memory_bytes

from .indexes.context import IndexSizes

# Bytes, estimated on the low side, so that a build that would fit is not refused.
_PER_ROAD_POINT = 150
_PER_NODE = {"hl": 1000, "sharc": 700, "ml-arcflags": 450, "alt": 250, "cch": 250}
_PER_NODE_WITH_HIERARCHY, _PER_NODE_AT_LEAST = 450, 50
_WITHOUT_HIERARCHY = {"dijkstra", "astar", "bidirectional", "reach", "alt"}

_PER_ITEM_IN_A_STAGE = 3000  # bytes for each node or road point, on the high side


class MemoryBudget:
    def __init__(self, gigabytes: float | None) -> None:
        self._bytes = usable_memory_bytes() if gigabytes is None else gigabytes * 1e9

    def stages_at_once(self, item_count: int) -> int:
        """Say how many stages may run side by side."""
        return max(int(self._bytes / (_PER_ITEM_IN_A_STAGE * item_count + 1)), 1)

    def check_roads(self, point_count: int) -> None:
        self._check(_PER_ROAD_POINT * point_count, "Importing these roads")

    def check_indexes(self, node_count: int, techniques: list[str], sizes: IndexSizes) -> None:
        for name in techniques:
            usual = _PER_NODE_AT_LEAST if name in _WITHOUT_HIERARCHY else _PER_NODE_WITH_HIERARCHY
            table_bytes = (
                4 * min(sizes.transit_nodes or 0, node_count) ** 2 * name.startswith("tnr")
            )
            self._check(
                max(_PER_NODE.get(name, usual) * node_count, table_bytes), f"Building {name}"
            )

    def _check(self, needed_bytes: float, what: str) -> None:
        if needed_bytes > self._bytes:
            raise InputError(
                f"{what} needs at least {needed_bytes / 1e9:.3g} GB of memory, and there are "
                f"{self._bytes / 1e9:.3g}. Use a smaller extract or a larger machine, or pass "
                "--memory GB to try all the same."
            )
