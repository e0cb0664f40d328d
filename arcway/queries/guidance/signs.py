"""Telling from their names and numbers whether two roads are one."""

from arcway.base.arrays import U8
from arcway.base.compiled import helper, wide
from arcway.roads.edges import text_of, way_id_of
from arcway.roads.model import NAME, REF, Roads

_SPACE, _SEMICOLON, _ZERO, _NINE = b" ;09"
_CASE = 32  # the bit by which a small letter differs from its capital


@helper
def text_on(roads: Roads, directed_edge: int, column: int) -> int:
    return text_of(roads, directed_edge >> 1, wide(column))


@helper
def is_unnamed(roads: Roads, directed_edge: int) -> bool:
    return not (text_on(roads, directed_edge, NAME) or text_on(roads, directed_edge, REF))


@helper
def is_same_road(roads: Roads, one: int, other: int) -> bool:
    """Roads with no name and no number are the same only within one way."""
    for column in (NAME, REF):
        if text_on(roads, one, column) and text_on(roads, other, column):
            return text_on(roads, one, column) == text_on(roads, other, column)
    return way_id_of(roads, one >> 1) == way_id_of(roads, other >> 1)


@helper
def is_renamed(roads: Roads, known: int, ahead: int) -> bool:
    """Say whether the road ahead has a name or a number that is news to a driver."""
    name, ref = text_on(roads, ahead, NAME), text_on(roads, ahead, REF)
    old_name, old_ref = text_on(roads, known, NAME), text_on(roads, known, REF)
    if ref and _are_alike(roads, ref, old_ref):
        return False
    return not _are_alike(roads, name, old_name) if name else ref != 0


@helper
def _are_alike(roads: Roads, one: int, other: int) -> bool:
    """Say whether two texts are the same, but for what one of them has before or behind."""
    if one == other or not (one and other):
        return one == other
    first_byte, utf8 = roads.names.texts.first_byte, roads.names.texts.utf8
    short = utf8[first_byte[one] : first_byte[one + 1]]
    long = utf8[first_byte[other] : first_byte[other + 1]]
    short, long = (short, long) if len(short) < len(long) else (long, short)
    for start in range(len(long) - len(short) + 1):
        end, same = start + len(short), 0
        if (start and long[start - 1] != _SPACE) or not _ends_word(long, end):
            continue
        while same < len(short) and short[same] | _CASE == long[start + same] | _CASE:
            same += 1
        if same == len(short):
            return True
    return False


@helper
def _ends_word(text: U8, end: int) -> bool:
    if end == len(text) or text[end] == _SPACE or text[end] == _SEMICOLON:
        return True
    return bool(_ZERO <= text[end - 1] <= _NINE and not _ZERO <= text[end] <= _NINE)  # as in B 3a
