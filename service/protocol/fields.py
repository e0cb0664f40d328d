"""Compiled pieces of JSON. Each takes the size of the text so far, and returns the new one."""

from arcway.base.arrays import F64, U8
from arcway.base.compiled import helper, wide
from arcway.base.json_text import put, put_all, put_number, put_rows
from arcway.base.polyline import put_polyline
from arcway.roads.model import Texts

DECIMALS = {"polyline": 5, "polyline6": 6, "geojson": 0}  # as `put_geometry` takes them
PER_VERTEX, PER_LETTER = 32, 6  # upper bounds on the bytes of each
_QUOTE, _BACKSLASH, _COMMA, _SPACE = b'"\\, '


@helper
def put_geometry(text: U8, size: int, line: F64, decimals: int) -> int:
    """A line needs two points, so one alone is given twice."""
    if decimals == 0:
        size = put_rows(text, put_all(text, size, b'{"coordinates":'), line, wide(6))
        if len(line) == 1:
            again = put_rows(text, size - 1, line, wide(6))
            text[size - 1], size = _COMMA, again
        return put_all(text, size, b',"type":"LineString"}')
    start = put(text, size, _QUOTE)
    size = put_polyline(text, start, line, 10.0**decimals)
    end = size = put_all(text, size, b"??" if len(line) == 1 else b"")
    for place in range(start, size):
        end += text[place] == _BACKSLASH
    shift = end - size
    while shift:  # double each backslash, from the end
        size -= 1
        text[size + shift] = text[size]
        shift -= text[size] == _BACKSLASH
        text[size + shift] = text[size]
    return put(text, end, _QUOTE)


@helper
def put_field(text: U8, size: int, key: bytes, value: float, decimals: int) -> int:
    return put(text, put_number(text, put_all(text, size, key), value, wide(decimals)), _COMMA)


@helper
def put_text(text: U8, size: int, texts: Texts, number: int) -> int:
    size = put(text, size, _QUOTE)
    for letter in texts.utf8[texts.first_byte[number] : texts.first_byte[number + 1]]:
        if letter < _SPACE:
            size = put_all(text, size, b"\\u00")
            size = put(text, put(text, size, b"01"[letter >> 4]), b"0123456789abcdef"[letter & 15])
        else:
            text[size] = _BACKSLASH
            size = put(text, size + (wide(letter) in (_QUOTE, _BACKSLASH)), wide(letter))
    return put_all(text, size, b'",')
