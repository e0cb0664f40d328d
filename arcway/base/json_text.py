"""Writing JSON in kernels, which make no Python object of each number or word."""

import math
from collections.abc import Iterable

import numpy as np
from msgspec import Raw

from .arrays import F64, U8, AnyArray
from .compiled import helper, hot_kernel, inlined, wide

_MOST_BYTES = 20  # of a number and its comma
_LARGEST = 1e17  # in units of the last decimal
_OPEN, _CLOSE, _COMMA, _MINUS, _POINT, _ZERO = b"[],-.0"
HALF = 0.500001  # so that 0.15 rounds up, although its float lies just below


def json_array(values: AnyArray, decimals: int) -> Raw:
    """Write a list or a list of lists. What is not finite becomes null."""
    rows = np.ascontiguousarray(values, np.float64).reshape(
        -1 if values.ndim > 1 else 1, values.shape[-1]
    )
    text = np.empty(_MOST_BYTES * rows.size + 3 * len(rows) + 2, np.uint8)
    size = _write_rows(rows, decimals, text)
    return Raw(text.data[:size] if values.ndim > 1 else text.data[1 : size - 1])


@hot_kernel
def _write_rows(rows: F64, decimals: int, text: U8) -> int:
    return put_rows(text, wide(0), rows, decimals)


@helper
def put_rows(text: U8, size: int, rows: F64, decimals: int) -> int:
    size = put(text, size, _OPEN)
    for row in range(len(rows)):
        size = put(text, size, _OPEN)
        for column in range(rows.shape[1]):
            size = put(text, put_number(text, size, rows[row, column], decimals), _COMMA)
        size = put(text, close(text, size, _CLOSE), _COMMA)
    return close(text, size, _CLOSE)


@helper
def put(text: U8, size: int, byte: int) -> int:
    text[np.uint64(size)] = byte  # a signed index would be tested for counting from the end
    return size + 1


@inlined
def put_all(text: U8, size: int, piece: bytes | U8) -> int:
    for place in range(len(piece)):
        text[np.uint64(size) + np.uint64(place)] = piece[place]
    return size + len(piece)


def word_table(words: Iterable[str], then: str = ",") -> U8:
    """Return a row for each word, as `put_word` takes it."""
    quoted = np.array([f'"{word}"{then}'.encode() for word in words])
    return quoted.view(np.uint8).reshape(len(quoted), -1)


@helper
def put_word(text: U8, size: int, padded: U8) -> int:
    for letter in padded:
        text[size] = letter
        size += letter != 0
    return size


@helper
def close(text: U8, size: int, bracket: int) -> int:
    """End a list or an object, in place of the comma after its last item."""
    return put(text, size - (text[size - 1] == _COMMA), bracket)


@helper
def put_small(text: U8, size: int, value: int) -> int:
    """Write a whole number from 0 to 999."""
    return _put_digits(text, size, value, (100, 10))


@inlined
def _put_digits(text: U8, size: int, value: int, powers: tuple[int, ...]) -> int:
    """Write a whole number below ten times the first power. No branch depends on its length."""
    for power in powers:
        put(text, size, wide(np.uint32(value) // np.uint32(power) % np.uint32(10)) + _ZERO)
        size += value >= power
    return put(text, size, wide(np.uint32(value) % np.uint32(10)) + _ZERO)


@inlined
def put_number(text: U8, size: int, value: float, decimals: int) -> int:
    scaled = value
    for _ in range(decimals):
        scaled *= 10
    if not math.fabs(scaled) < _LARGEST:
        return put_all(text, size, b"null")
    digits = np.uint64(math.fabs(scaled) + HALF)
    if value < 0 and digits:
        size = put(text, size, _MINUS)
    if decimals == 1 and digits < 1_000_000:  # as nearly all cells of a table are
        size = _put_digits(text, size, wide(digits) // 10, (10_000, 1000, 100, 10))
        return put(text, put(text, size, _POINT), wide(digits) % 10 + _ZERO)
    count, power = 1, np.uint64(10)
    while power <= digits or count <= decimals:
        count, power = count + 1, power * np.uint64(10)
    end = size + count + (decimals > 0)
    for place in range(count):
        rest = digits // np.uint64(10)
        is_whole = decimals > 0 and place >= decimals
        put(text, end - 1 - place - is_whole, wide(digits - rest * np.uint64(10)) + _ZERO)
        digits = rest
    if decimals:
        text[end - 1 - decimals] = _POINT
    return end
