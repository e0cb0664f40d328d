"""Which tags a dataset keeps: all that bear on routing, and any other that a profile names."""

import re

from .tags import TagReader

# Each with its variants, as in maxspeed:hgv:forward or access:conditional.
_ROUTING_KEYS = re.compile(
    r"(access|vehicle|motor_vehicle|motorcar|hgv|hazmat|bicycle|foot|oneway|toll|lanes|turn|"
    r"max(speed|height|width|length|(gc)?weight(rating)?|axleload)|width|restriction|except|type|barrier|"
    r"highway|route|junction|bridge|tunnel|sidewalk|cycleway)(:.*)?|"
    # What cost models ask about.
    r"surface|smoothness|tracktype|lit|footway|service|sac_scale|mtb:scale|incline|wheelchair|ford|"
    r"crossing|motorroad|segregated|(bike|mtb|foot)_network|arcway:added_for"
)


class RoutingKeys(dict[str, bool]):
    """Looking a key up says whether it is kept."""

    def __init__(self, readers: list[TagReader]) -> None:
        super().__init__(
            {key: True for reader in readers for key in reader.way_keys | reader.node_keys}
        )

    def __missing__(self, key: str) -> bool:
        return self.setdefault(key, bool(_ROUTING_KEYS.fullmatch(key)))
