import heapq

from hypothesis import given
from hypothesis import strategies as st

from arcway.graph.csr import INFINITY
from arcway.search.heap import new_heap


@given(st.lists(st.none() | st.tuples(st.integers(0, 20), st.integers(0, 2**32 - 2)), max_size=200))
def test_it_pops_what_heapq_pops(actions):
    heap, expected = new_heap(len(actions)), []
    for action in actions:
        if action:
            heap.push(*action)
            heapq.heappush(expected, action)
        elif expected:
            assert heap.pop() == heapq.heappop(expected)
        assert heap.min_key() == (expected[0][0] if expected else INFINITY)
