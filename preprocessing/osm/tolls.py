"""Whether a vehicle pays on a way, in each direction."""

from collections.abc import Mapping

from arcway.roads.tags.values import Tags, split_list

from ..profile import Profile
from .access import directed


class TollReader:
    def __init__(self, profile: Profile, size: Mapping[str, float]) -> None:
        categories, weight = profile.toll_categories, size.get("weight", 0)
        reached = sorted(
            (c for c in categories if weight > categories[c]), key=categories.__getitem__
        )
        self._classes = [*reached[::-1], *profile.vehicle]
        # A lorry pays what lighter vehicles do, and has no share in their exemptions.
        lighter = {*reached[:-1], *({"motorcar"} & set(profile.vehicle[1:]))}
        self._tests = [
            (directed([f"toll:{name}"]), name not in lighter) for name in self._classes
        ] + [(directed(["toll"]), True)]
        self.keys = {key for sides, _ in self._tests for keys in sides for key in keys}

    def is_due(self, tags: Tags, side: int) -> bool:
        """The most specific key wins. `toll=hgv` names those who pay."""
        if self.keys.isdisjoint(tags):
            return False
        for sides, may_exempt in self._tests:
            value = next((tags[key] for key in sides[side] if key in tags), "")
            if not {"yes", *self._classes}.isdisjoint(split_list(value)):
                return True
            if value == "no" and may_exempt:
                return False
        return False
