"""What the tags of a node mean to one profile: barriers, signs and places to turn round."""

from typing import NamedTuple

from arcway.roads.tags.values import Tags, split_list

from ..profile import Profile
from .access import OPENING_HOURS, Access, AccessReader, directed, is_shut
from .selectors import any_selects, first_keys, has_any, keys_of, selected_values


class NodeRule(NamedTuple):
    access: tuple[Access, Access] = Access.OPEN, Access.OPEN  # along the way, and against it
    delay_s: tuple[float, float] = 0.0, 0.0
    yield_s: float = 0.0  # at a sign that does not say whom it faces
    is_turning_place: bool = False


PLAIN_NODE = NodeRule()


class NodeReader:
    def __init__(self, profile: Profile, access: AccessReader) -> None:
        self._profile, self._access = profile, access
        barriers, costs = profile.barriers, profile.costs
        causes = costs.delays_s, costs.turning_places
        self._vehicle_keys, self._general_keys = directed(profile.vehicle), directed(["access"])
        self.telling_keys = {"barrier", "highway", *first_keys(*causes)}.union(
            *self._vehicle_keys, *self._general_keys
        )
        """A node that has none of these is plain."""
        self.telling_keys |= {
            key for key in access.size_keys if not key.startswith(("width", "est_width"))
        }
        self.telling_keys.add(OPENING_HOURS)
        self.keys = self.telling_keys | {"foot", "locked", "stop", *barriers.passable_by}
        self.keys |= {"direction", "traffic_signals:direction", *access.size_keys}
        self.keys |= keys_of(barriers.passable_if, barriers.bystanders, barriers.gateways, *causes)
        self.keys |= keys_of(barriers.shut_by_hours, barriers.never_shut)

    def rule(self, tags: Tags) -> NodeRule:
        costs, highway = self._profile.costs, split_list(tags.get("highway", ""))
        faces = tags.get("traffic_signals:direction") or tags.get("direction")
        yield_s = max(costs.signs_s.get(sign, 0.0) for sign in highway)
        is_plain_whom = faces in ("forward", "backward", "both") or tags.get("stop") == "all"
        wait_s = costs.signal_s * ("traffic_signals" in highway) or yield_s * is_plain_whom
        passing_s = max(selected_values(costs.delays_s, tags), default=0.0)
        along, against = (passing_s + wait_s * (faces != away) for away in ("backward", "forward"))
        return NodeRule(
            access=(self._passage(tags, 0), self._passage(tags, 1)),
            delay_s=(along, against),
            yield_s=0.0 if wait_s else yield_s,
            is_turning_place=any_selects(costs.turning_places, tags),
        )

    def _passage(self, tags: Tags, side: int) -> Access:
        rules = self._profile.barriers
        if is_shut(tags) and self._keeps_hours(tags):
            return Access.CLOSED
        is_in_the_way = "barrier" in tags or any_selects(rules.gateways, tags)
        if not is_in_the_way and any_selects(rules.bystanders, tags):
            return Access.OPEN
        is_locked, is_passable = tags.get("locked") == "yes", self._is_passable(tags)
        general = [] if is_locked else self._general_keys[side]
        access = self._access.stated(tags, [*self._vehicle_keys[side], *general])
        if access == Access.CLOSED and self._profile.pushing:
            if tags.get("bicycle") == "dismount":
                access = Access.OPEN
            elif is_passable:  # a pedestrian's right of way lifts no bicycle over a stile
                access = self._access.stated(tags, ["foot", *general])
        if access is None:
            access = Access.OPEN if is_passable and not is_locked else Access.CLOSED
        return min(access, self._access.by_size(tags, side))

    def _keeps_hours(self, tags: Tags) -> bool:
        rules = self._profile.barriers
        return any_selects(rules.shut_by_hours, tags) and not any_selects(rules.never_shut, tags)

    def _is_passable(self, tags: Tags) -> bool:
        rules = self._profile.barriers
        return (
            "barrier" not in tags
            or any(
                barrier in rules.passable
                for barrier in split_list(tags["barrier"].replace(",", ";"))
            )
            or has_any(tags, rules.passable_by)
            or any_selects(rules.passable_if, tags)
        )
