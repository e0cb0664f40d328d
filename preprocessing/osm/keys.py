"""Which tags a dataset keeps: all that bear on routing, and any other that a profile names."""

from arcway.roads.tags.stored import is_stored

from .tags import TagReader


class RoutingKeys(dict[str, bool]):
    """Looking a key up says whether it is kept."""

    def __init__(self, readers: list[TagReader]) -> None:
        super().__init__(
            {key: True for reader in readers for key in reader.way_keys | reader.node_keys}
        )
        self._named = {key for reader in readers for key in reader.profile.stored_tags}

    def __missing__(self, key: str) -> bool:
        return self.setdefault(key, is_stored(key, self._named))
