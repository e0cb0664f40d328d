"""Dijkstra's algorithm with a queue of the caller's choice."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, Graph
from arcway.algorithms.queues.binary import new_binary_heap
from arcway.algorithms.queues.bucket import new_bucket_queue
from arcway.algorithms.queues.fibonacci import new_fibonacci_heap
from arcway.algorithms.queues.radix import new_radix_heap
from arcway.algorithms.search.engine import Engine
from arcway.algorithms.search.frontier import NO_HEURISTIC, Frontier, Queue
from arcway.algorithms.search.workspace import Workspace, trace_to_meeting
from arcway.base.arrays import I64
from arcway.base.compiled import compiled_methods
from arcway.base.errors import InvalidValueError, suggest

from .dijkstra import Dijkstra, search_forward

DEFAULT_QUEUE = "d-ary"


class _WithOwnQueue(NamedTuple):
    """As much of a workspace as the search reads."""

    forward: Frontier
    backward: Frontier
    notes: I64


@compiled_methods
class _QueuedDijkstra(NamedTuple):
    graph: Graph
    queue: Queue

    def search(self, sources: I64, targets: I64, work: Workspace) -> int:
        queued_work: Any = _WithOwnQueue(
            Frontier(self.queue, *work.forward[1:]), work.backward, work.notes
        )
        return search_forward(self.graph, sources, targets, queued_work, NO_HEURISTIC)

    def unpack(self, work: Workspace) -> None:
        trace_to_meeting(work)


# An engine's class picks its machine code, so each queue has one.


class _OnBinaryHeap(_QueuedDijkstra):
    pass


class _OnFibonacciHeap(_QueuedDijkstra):
    pass


class _OnBuckets(_QueuedDijkstra):
    pass


class _OnRadixHeap(_QueuedDijkstra):
    pass


def _on_buckets(graph: Graph) -> Engine:
    return _OnBuckets(graph, new_bucket_queue(graph.node_count, int(graph.weight.max(initial=0))))


def _on_radix_heap(graph: Graph) -> Engine:
    cheapest_in = np.full(graph.node_count, INFINITY, np.uint32)
    np.minimum.at(cheapest_in, graph.head, graph.weight)
    return _OnRadixHeap(graph, new_radix_heap(cheapest_in))


QUEUES: dict[str, Callable[[Graph], Engine]] = {
    DEFAULT_QUEUE: Dijkstra,
    "binary": lambda graph: _OnBinaryHeap(graph, new_binary_heap(graph.node_count)),
    "fibonacci": lambda graph: _OnFibonacciHeap(graph, new_fibonacci_heap(graph.node_count)),
    "bucket": _on_buckets,
    "radix": _on_radix_heap,
}


def dijkstra_with(queue: str, graph: Graph) -> Engine:
    """The engine holds its queue, so only one thread may use it."""
    if queue not in QUEUES:
        raise InvalidValueError(f"There is no queue '{queue}'. {suggest(queue, QUEUES)}")
    return QUEUES[queue](graph)
