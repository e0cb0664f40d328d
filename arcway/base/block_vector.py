"""Whole numbers below 2**32 in blocks of 64, each block as wide as its own largest number needs.

It suits values of which a few runs are large and most are small, as a hierarchy's are. A block of
width w fills w words, so the blocks' offsets also give their widths.
"""

from typing import NamedTuple

import numpy as np

from .arrays import I64, U8, U32, frozen, offsets_from_counts
from .compiled import bit_length, inlined, kernel, load_word, packed, prefetch, wide


@packed
class BlockVector(NamedTuple):
    first_word: U32  # of each block
    data: U8  # with a spare word at its end


NO_BLOCKS = frozen(BlockVector(np.zeros(0, np.uint32), np.zeros(0, np.uint8)))


def pack_blocks(values: U32) -> BlockVector:
    widths = np.empty(-(-len(values) // 64), np.uint8)
    _find_widths(values, widths)
    first_word = frozen(offsets_from_counts(widths))
    words = np.zeros(int(first_word[-1]) + 2, np.int64)
    _put(values, first_word, words)
    return frozen(BlockVector(first_word, words.view(np.uint8)))


@inlined
def block_item(vector: BlockVector, index: int) -> int:
    bit, width = _locate(vector.first_word, index)
    return load_word(vector.data, bit >> 3) >> (bit & 7) & (1 << width) - 1


@inlined
def prefetch_block_item(vector: BlockVector, index: int) -> None:
    prefetch(vector.data, _locate(vector.first_word, index)[0] >> 3)


@inlined
def _locate(first_word: U32, index: int) -> tuple[int, int]:
    """Return an item's first bit, and its width."""
    block = np.uint64(index) >> np.uint64(6)
    first = wide(first_word[block])
    width = wide(first_word[block + np.uint64(1)]) - first
    return 64 * first + (index & 63) * width, width


@kernel
def _find_widths(values: U32, widths: U8) -> None:
    for block in range(len(widths)):
        bits = 0
        for value in values[64 * block : 64 * block + 64]:
            bits |= wide(value)
        widths[block] = bit_length(bits)


@kernel
def _put(values: U32, first_word: U32, words: I64) -> None:
    for block in range(len(first_word) - 1):
        bit, width = _locate(first_word, 64 * block)
        for value in values[64 * block : 64 * block + 64]:
            word = np.uint64(bit >> 6)
            words[word] |= wide(value) << (bit & 63)
            words[word + np.uint64(1)] |= wide(value) >> 1 >> 63 - (bit & 63)
            bit += width
