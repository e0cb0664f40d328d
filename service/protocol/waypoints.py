"""Writing snaps as the protocol's waypoints, with no object for each."""

import numpy as np

from arcway.base.arrays import U8, AnyArray
from arcway.base.compiled import brief_kernel, helper, wide
from arcway.base.json_text import close, put, put_all
from arcway.roads.edges import NOWHERE
from arcway.roads.model import Texts

from .fields import PER_LETTER, put_field, put_text

_PER_WAYPOINT, _USUAL_NAME_BYTES = 160, 60
_NO_TEXT = np.empty(0, np.uint8)
_COMMA, _END_LIST, _END_OBJECT, _MINUS, _ZERO = b",]}-0"


def waypoints_json(
    texts: Texts, snaps: AnyArray, has_hint: bool, with_nodes: bool = False
) -> bytes:
    text, size = _NO_TEXT, (_PER_WAYPOINT + PER_LETTER * _USUAL_NAME_BYTES) * len(snaps)
    while size > len(text):
        text = np.empty(size, np.uint8)
        size = _write(texts, snaps, has_hint, with_nodes, text)
    return text[:size].tobytes()


@brief_kernel
def _write(texts: Texts, snaps: AnyArray, has_hint: bool, with_nodes: bool, text: U8) -> int:
    """Return the size, or the room that is needed if there is less."""
    most = room_for_waypoints(texts, snaps)
    return (
        most
        if most > len(text)
        else put_waypoints(text, wide(0), texts, snaps, has_hint, with_nodes)
    )


@helper
def room_for_waypoints(texts: Texts, snaps: AnyArray) -> int:
    size = 2
    for snap in snaps:
        if snap["edge"] != NOWHERE:
            letters = wide(texts.first_byte[snap["name"] + 1] - texts.first_byte[snap["name"]])
            size += _PER_WAYPOINT + PER_LETTER * letters
    return size


@helper
def put_waypoints(
    text: U8, size: int, texts: Texts, snaps: AnyArray, has_hint: bool, with_nodes: bool
) -> int:
    size = put_all(text, size, b"[")
    for snap in snaps:
        if snap["edge"] == NOWHERE:
            break
        size = put_all(text, size, b"{")
        if with_nodes:
            size = _put_id(text, put_all(text, size, b'"nodes":['), snap["first_id"])
            size = put_all(text, _put_id(text, put(text, size, _COMMA), snap["second_id"]), b"],")
        size = put_all(text, size, b'"hint":"",' if has_hint else b"")
        size = put_field(text, size, b'"location":[', snap["lon"], 6)
        size = close(text, put_field(text, size, b"", snap["lat"], 6), _END_LIST)
        size = put_text(text, put_all(text, size, b',"name":'), texts, snap["name"])
        size = put_field(text, size, b'"distance":', snap["distance_m"], 2)
        size = put(text, close(text, size, _END_OBJECT), _COMMA)
    return close(text, size, _END_LIST)


@helper
def _put_id(text: U8, size: int, osm_id: int) -> int:
    """It may have more digits than a float holds."""
    size = put(text, size, _MINUS) if osm_id < 0 else size
    end, rest = size + 1, abs(osm_id) // 10
    while rest:
        end, rest = end + 1, rest // 10
    rest = abs(osm_id)
    for place in range(end - 1, size - 1, -1):
        text[place], rest = rest % 10 + _ZERO, rest // 10
    return end
