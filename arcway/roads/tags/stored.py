"""The keys that every dataset stores, whatever its profiles read."""

import re
from collections.abc import Container

# Each with its variants, as in maxspeed:hgv:forward or access:conditional.
_FOR_ROUTING = re.compile(
    r"(access|vehicle|motor_vehicle|motorcar|hgv|hazmat|bicycle|foot|oneway|toll|lanes|turn|"
    r"max(speed|height|width|length|(gc)?weight(rating)?|axleload)|width|restriction|except|type|"
    r"barrier|highway|route|junction|bridge|tunnel|(psv|bus):lanes)(:.*)?|"
    r"surface|smoothness|tracktype"
)
_FOR_MODELS = re.compile(
    r"(sidewalk|cycleway)(:.*)?|lit|footway|service|sac_scale|mtb:scale|incline|wheelchair|ford|"
    r"crossing|motorroad|segregated|(bike|mtb|foot)_network|arcway:added_for"
)


def is_stored(key: str, named: Container[str] | None) -> bool:
    """`named` is a profile's `stored_tags`, or None if a release without models built it."""
    is_for_models = named is not None and (key in named or _FOR_MODELS.fullmatch(key))
    return bool(is_for_models or _FOR_ROUTING.fullmatch(key))
