"""The encoded polyline format: (lat, lon) steps in groups of five bits, as printable letters."""

from typing import Any

import numpy as np

from .arrays import F64, U8
from .compiled import brief_kernel, helper, wide

_FIRST_LETTER, _GOES_ON = 63, 32
_MOST_LETTERS = 7  # of one number


def encode(line: F64, decimals: int) -> str:
    letters = bytearray(2 * _MOST_LETTERS * len(line))
    return letters[: _encode(line, 10.0**decimals, letters)].decode()


def decode(text: str, decimals: int) -> list[tuple[float, float]]:
    """Return (lon, lat) pairs, or raise ValueError."""
    sums, value, shift = [0, 0], 0, 0
    for letter in text:
        bits = ord(letter) - _FIRST_LETTER
        if not 0 <= bits < 2 * _GOES_ON or shift >= 5 * _MOST_LETTERS:
            raise ValueError("it is not an encoded polyline")
        value, shift = value | (bits & ~_GOES_ON) << shift, shift + 5
        if bits < _GOES_ON:
            sums.append(sums[-2] + (~(value >> 1) if value & 1 else value >> 1))
            value = shift = 0
    if shift or len(sums) % 2:
        raise ValueError("the polyline is cut short")
    scale = 10**decimals
    return [(lon / scale, lat / scale) for lat, lon in zip(sums[2::2], sums[3::2], strict=True)]


@brief_kernel
def _encode(line: F64, scale: float, letters: Any) -> int:
    return put_polyline(letters, wide(0), line, scale)


@helper
def put_polyline(letters: U8, size: int, line: F64, scale: float) -> int:
    last_lat = last_lon = 0
    for row in range(len(line)):
        lon, lat = wide(np.rint(line[row, 0] * scale)), wide(np.rint(line[row, 1] * scale))
        size = _put_step(letters, _put_step(letters, size, lat - last_lat), lon - last_lon)
        last_lat, last_lon = lat, lon
    return size


@helper
def _put_step(letters: U8, size: int, step: int) -> int:
    value = step << 1 ^ step >> 63
    while value >= _GOES_ON:
        letters[size] = (value & 31 | _GOES_ON) + _FIRST_LETTER
        size, value = size + 1, value >> 5
    letters[size] = value + _FIRST_LETTER
    return size + 1
