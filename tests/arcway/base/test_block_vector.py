import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from arcway.algorithms.graph.csr import INFINITY
from arcway.roads.shortcut_measures import pack_measures, take_measures


@given(st.lists(st.integers(0, 32), max_size=6), st.integers(0, 63), st.integers(0, 2**32))
def test_each_block_takes_its_own_width(widths, cut, seed):
    random = np.random.default_rng(seed)
    blocks = [random.integers(2**width, size=64) for width in widths]
    values = np.array(blocks, np.uint32).ravel()[: max(64 * len(widths) - cut, 0)]
    weight = random.integers(INFINITY, size=len(values)).astype(np.uint32)
    weight.flags.writeable = False
    for unit in (16, 1, 0):
        packed = pack_measures(values.copy(), weight, unit)
        assert take_measures(packed, weight, unit, np.arange(len(values))).tolist() == list(values)
    assert packed.data.nbytes <= 8 * sum(widths) + 16
