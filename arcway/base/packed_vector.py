"""Whole numbers in as few bits each as the largest of them needs.

Reading one is an unaligned load, a shift and a mask. So a dataset pays for the range that its
numbers have, and not for the range that a larger map might have.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .arrays import I64, U8, AnyArray, frozen
from .compiled import CHECKS_BOUNDS, helper, hot_kernel, kernel, load_word, packed, prefetch, wide

_WIDEST_UNALIGNED = 57  # bits that one load holds, whichever bit of a byte they start at
_AT_ONCE = 1 << 18


@packed
class PackedVector(NamedTuple):
    data: U8  # a whole word can be loaded from the first byte of each item
    size: int
    stride: int  # in bits
    mask: int


NO_ITEMS = frozen(PackedVector(np.zeros(8, np.uint8), 0, 0, 0))


@helper
def item(vector: PackedVector, index: int) -> int:
    if CHECKS_BOUNDS and not 0 <= index < vector.size:
        raise IndexError("a packed vector has no such item")
    bit = wide(index) * vector.stride
    return load_word(vector.data, bit >> 3) >> (bit & 7) & vector.mask


@helper
def prefetch_item(vector: PackedVector, index: int) -> None:
    prefetch(vector.data, wide(index) * vector.stride >> 3)


def pack(values: AnyArray, largest: int | None = None) -> PackedVector:
    """With `largest`, there is room for that, and anything above the mask is stored as the mask."""
    flat = values.reshape(-1)
    width = int(flat.max(initial=0) if largest is None else largest).bit_length()
    if width > _WIDEST_UNALIGNED or flat.min(initial=0) < 0:
        return wrap(flat.astype(np.int64))
    words, mask = np.zeros(len(flat) * width // 64 + 2, np.int64), (1 << width) - 1
    for first in range(0, len(flat), _AT_ONCE):
        chunk = flat[first : first + _AT_ONCE].astype(np.int64)
        _put(np.minimum(chunk, mask, out=chunk), first, width, words)
    return frozen(PackedVector(words.view(np.uint8), len(flat), width, mask))


def wrap(values: AnyArray, mask: int | None = None) -> PackedVector:
    """View a flat array, which may be strided, without a copy.

    Its memory must go on for 8 bytes from the start of its last item.
    """
    (stride,), size = values.strides, len(values)
    data = as_strided(values[:1].view(np.uint8), (size and (size - 1) * stride + 8,), (1,))
    item_mask = -1 if values.itemsize == 8 else (1 << 8 * values.itemsize) - 1
    return frozen(PackedVector(data, size, 8 * stride, item_mask if mask is None else mask))


def take(vector: PackedVector, indices: AnyArray) -> I64:
    values = np.array(indices, np.int64, order="C")
    _look_up(vector, values.reshape(-1))
    return values


def unpack(vector: PackedVector, dtype: Any = np.int64) -> AnyArray:
    values = np.empty(vector.size, dtype)
    for first in range(0, vector.size, _AT_ONCE):
        end = min(first + _AT_ONCE, vector.size)
        values[first:end] = take(vector, np.arange(first, end))
    return values


@kernel
def _put(values: I64, first: int, width: int, words: I64) -> None:
    for place in range(len(values)):
        bit = (first + place) * width
        words[bit >> 6] |= values[place] << (bit & 63)
        words[(bit >> 6) + 1] |= values[place] >> 1 >> 63 - (bit & 63)


@hot_kernel
def _look_up(vector: PackedVector, indices: I64) -> None:
    for place in range(len(indices)):
        indices[place] = item(vector, indices[place])
