"""Writing one voice prompt as JSON. Its words are escaped for JSON already."""

import numpy as np

from arcway.base.arrays import U8
from arcway.base.compiled import helper, wide
from arcway.base.json_text import put, put_all, put_number

FIRST, SECOND = 1, 2  # the bytes that stand for a template's slots
_STOP, _AMPERSAND, _LESS, _MORE = b".&<>"


def _capitals() -> U8:
    """Return the UTF-8 of each letter of one or two bytes in upper case, if that is as long."""
    letters = [chr(code).encode() for code in range(0x800)]
    capitals = (letter.decode().upper().encode() for letter in letters)
    chosen = [
        new if len(new) == len(old) else old for old, new in zip(letters, capitals, strict=True)
    ]
    return np.array(chosen, "S2").view(np.uint8).reshape(-1, 2)


_CAPITALS = _capitals()


@helper
def put_filled(text: U8, size: int, template: U8, first: U8, second: U8) -> int:
    for letter in template:
        if letter == FIRST:
            size = put_all(text, size, first)
        elif letter == SECOND:
            size = put_all(text, size, second)
        else:
            size = put(text, size, wide(letter))
    return size


@helper
def put_prompt(text: U8, size: int, at_m: float, clause: U8) -> int:
    """Make a sentence of the clause, and say it again in SSML."""
    size = put_number(text, put_all(text, size, b'{"distanceAlongGeometry":'), at_m, wide(1))
    start = put_all(text, size, b',"announcement":"')
    end = put(text, put_all(text, start, clause), wide(_STOP)) - (clause[-1] == _STOP)
    lead = wide(clause[0])
    if lead < 0x80:
        text[start] = _CAPITALS[lead, 0]
    elif lead < 0xE0:
        code = (lead & 31) << 6 | wide(clause[1]) & 63
        text[start], text[start + 1] = _CAPITALS[code, 0], _CAPITALS[code, 1]
    size = put_all(text, end, b'","ssmlAnnouncement":"<speak>')
    for letter in text[start:end]:
        if wide(letter) in (_AMPERSAND, _LESS, _MORE):
            entity = b"&amp;" if letter == _AMPERSAND else b"&lt;" if letter == _LESS else b"&gt;"
            size = put_all(text, size, entity)
        else:
            size = put(text, size, wide(letter))
    return put_all(text, size, b'</speak>"},')
