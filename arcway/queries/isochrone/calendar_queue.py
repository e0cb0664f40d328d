"""A queue for large trees: a list for each of the next keys, and a heap for the keys beyond them.

Such a tree settles a node at nearly every key, so the next one is found without a comparison.
"""

from typing import NamedTuple

import numpy as np

from arcway.algorithms.graph.csr import INFINITY, NONE
from arcway.algorithms.search.frontier import Queue
from arcway.base.arrays import I64, U16
from arcway.base.compiled import bit_length, compiled_methods, packed, wide

_KEYS = 1 << 14
_LAST = (1 << 16) - 1  # entries count from 1, and 0 ends a list
_HAND, _NEXT_KEY, _SIZE, _FREE = range(4)


@packed
@compiled_methods
class CalendarQueue(NamedTuple):
    later: Queue
    first: U16  # the entry that each key's list begins with
    is_filled: I64  # a bit for each list
    entries: I64  # `next << 32 | node`. Those from _FREE on make a list of the unused ones.
    state: I64

    def clear(self) -> None:
        self.later.clear()
        self.state[_HAND] = 0  # the lists are empty, for a tree grows until they are

    def min_key(self) -> int:
        key = wide(INFINITY)
        if self.state[_SIZE]:
            key = self.state[_HAND]
            bits = self.is_filled[key >> 6 & _KEYS // 64 - 1] >> (key & 63)
            while not bits:
                key = (key | 63) + 1
                bits = self.is_filled[key >> 6 & _KEYS // 64 - 1]
            key += bit_length(bits & -bits) - 1
        self.state[_NEXT_KEY] = key
        return min(key, self.later.min_key())

    def push(self, key: int, node: int) -> None:
        state, slot = self.state, key & _KEYS - 1
        entry = state[_FREE] & _LAST
        if entry and 0 <= key - state[_HAND] < _KEYS:
            state[_FREE], state[_SIZE] = self.entries[entry] >> 32, state[_SIZE] + 1
            self.entries[entry] = wide(self.first[slot]) << 32 | node
            self.first[slot] = entry
            self.is_filled[slot >> 6] |= 1 << (slot & 63)
        else:
            self.later.push(key, node)

    def pop(self) -> tuple[int, int]:
        state, key = self.state, self.state[_NEXT_KEY]
        if self.later.min_key() < key:
            key, node = self.later.pop()
            state[_HAND] = max(state[_HAND], key)
            return key, node
        slot = key & _KEYS - 1
        entry = self.first[slot]
        word = self.entries[entry]
        self.first[slot] = word >> 32
        self.is_filled[slot >> 6] ^= wide(word >> 32 == 0) << (slot & 63)
        self.entries[entry] = state[_FREE] << 32
        state[_HAND], state[_FREE], state[_SIZE] = key, entry, state[_SIZE] - 1
        return key, word & NONE


def new_calendar_queue(later: Queue) -> CalendarQueue:
    return CalendarQueue(
        later,
        first=np.zeros(_KEYS, np.uint16),
        is_filled=np.zeros(_KEYS // 64, np.int64),
        entries=(np.arange(_LAST + 1) - 1) << 32,
        state=np.array([0, 0, 0, _LAST]),
    )
