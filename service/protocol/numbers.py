"""Writing arrays as JSON without making a Python object of each number."""

import math

import numpy as np
from msgspec import Raw

from arcway.arrays import F64, U8, AnyArray
from arcway.compiled import helper, hot_kernel, wide

_MOST_BYTES = 20  # of a number and its comma
_LARGEST = 1e17  # in units of the last decimal
_OPEN, _CLOSE, _COMMA, _MINUS, _POINT, _ZERO = b"[],-.0"
HALF = 0.500001  # so that 0.15 rounds up, although its float lies just below


def rounded(value: float, scale: float = 10) -> float:
    """Round as the arrays are rounded."""
    return int(value * scale + (HALF if value > 0 else -HALF)) / scale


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


@helper
def put_all(text: U8, size: int, piece: bytes) -> int:
    for place in range(len(piece)):
        text[np.uint64(size) + np.uint64(place)] = piece[place]
    return size + len(piece)


@helper
def close(text: U8, size: int, bracket: int) -> int:
    """End a list or an object, in place of the comma after its last item."""
    return put(text, size - (text[size - 1] == _COMMA), bracket)


@helper
def put_small(text: U8, size: int, value: int) -> int:
    """Write a whole number from 0 to 999. No branch depends on its length."""
    small = np.uint32(value)
    put(text, size, wide(small // np.uint32(100)) + _ZERO)
    size += value >= 100
    put(text, size, wide(small // np.uint32(10) % np.uint32(10)) + _ZERO)
    return put(text, size + (value >= 10), wide(small % np.uint32(10)) + _ZERO)


@helper
def put_number(text: U8, size: int, value: float, decimals: int) -> int:
    scaled = value
    for _ in range(decimals):
        scaled *= 10
    if not math.fabs(scaled) < _LARGEST:
        return put_all(text, size, b"null")
    digits = np.uint64(math.fabs(scaled) + HALF)
    if value < 0 and digits:
        size = put(text, size, _MINUS)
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
