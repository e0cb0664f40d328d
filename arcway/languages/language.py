"""A step as an instruction, a banner's label or a voice's prompt."""

import functools
from typing import Any

from .catalogue import nearest_tag, read_catalogue, with_parts
from .messages import Situation, messages_for, side_of
from .numbers import amount_in_words, ordinal_in_words, rounded
from .signs import Words, spoken_goal, spoken_name, spoken_road, written_road

_MOST_CACHED = 2048


def find_language(tag: str) -> "Language":
    """Return the language of a BCP 47 tag. "pt-BR" falls back to "pt"."""
    return _load(nearest_tag(tag))


@functools.cache
def _load(tag: str) -> "Language":
    return Language(tag)


class Language:
    """`spoken`, `ahead`, `carry_on` and `then` give clauses, which `sentence` finishes.

    A clause begins as it would inside a sentence, so no letter is ever put in lower case.
    """

    def __init__(self, tag: str) -> None:
        catalogue, cached = read_catalogue(tag), functools.lru_cache(_MOST_CACHED)
        self.tag, self._messages = tag, catalogue.messages
        self.exit_word = self._messages["Exit"]
        self._template = cached(self._find_template)
        self._amount = cached(functools.partial(amount_in_words, catalogue))
        self._ordinal = cached(functools.partial(ordinal_in_words, catalogue))
        carry_on = self._messages["continue[ on {road}] for {distance}"]
        self._carry_on = with_parts(carry_on), with_parts(carry_on, road=True)

    def instruction(self, before: Words, step: Words, after: Words) -> str:
        if step["maneuver"] == "arrive":
            return _capital(self._arrival("arrive", step))
        road = written_road(step["name"], step["ref"])
        exit_ = self._exit(step, step["exits"], step["exit_name"])
        clause = self._clause(
            step,
            stays=_stays(before, step),
            road=step["name"] if step["mode"] in ("ferry", "train") else road,
            goal=_goal(step, after, exit_, is_spoken=False),
            exit_=exit_,
            ring=step["rotary_name"],
        )
        return _capital(clause)

    def spoken(
        self, before: Words, step: Words, after: Words, *, is_last_leg: bool, is_ahead: bool
    ) -> str:
        """With `is_ahead`, the words are in the order that follows `ahead` or `then`."""
        if step["maneuver"] == "arrive":
            verb = "you will arrive" if is_ahead else "you have arrived"
            return self._arrival(f"{verb} at your {'destination' if is_last_leg else 'stop'}", step)
        number = spoken_name(step["exits"].partition(";")[0])
        exit_ = self._exit(step, number, "" if number else spoken_name(step["exit_name"]))
        ref = "" if step["mode"] in ("ferry", "train") else step["ref"]
        return self._clause(
            step,
            stays=_stays(before, step),
            road=spoken_road(step["name"], ref),
            goal=_goal(step, after, "" if number else exit_, is_spoken=True),
            exit_=exit_,
            ring=spoken_name(step["rotary_name"]),
            is_spoken=True,
        )

    def label(self, step: Words, *, is_last_leg: bool) -> str:
        """Return a banner's text for a road without a name."""
        if step["maneuver"] == "arrive":
            return self._messages["You will arrive" if is_last_leg else "You will reach your stop"]
        if step["maneuver"] in ("end of road", "roundabout turn"):
            step = {**step, "maneuver": "turn"}
        return _capital(self._clause(step))

    def distance(self, metres: float, is_imperial: bool) -> str:
        """Round a distance, and put it in the case that `ahead` and `carry_on` need."""
        return self._amount(*rounded(metres, is_imperial))

    def ahead(self, distance: str, clause: str) -> str:
        return self._messages["in {distance}, {action}"].format(distance=distance, action=clause)

    def carry_on(self, road: str, distance: str) -> str:
        return self._carry_on[bool(road)].format(road=road, distance=distance)

    def then(self, first: str, second: str) -> str:
        return self._messages["{first}, then {second}"].format(first=first, second=second)

    def sentence(self, clause: str) -> str:
        return _capital(clause if clause.endswith(".") else f"{clause}.")

    def _arrival(self, message: str, step: Words) -> str:
        side = side_of(step["modifier"])
        return self._messages[f"{message}, on the {side}" if side else message]

    def _exit(self, step: Words, number: str, name: str) -> str:
        if step["maneuver"] not in ("off ramp", "fork") or not (number or name):
            return ""
        numbered = "exit {number} ({name})" if name else "exit {number}"
        message = self._messages[numbered if number else "the {name} exit"]
        return message.format(number=number, name=name)

    def _clause(
        self,
        step: Words,
        *,
        stays: bool = False,
        road: str = "",
        goal: str = "",
        exit_: str = "",
        ring: str = "",
        is_spoken: bool = False,
    ) -> str:
        maneuver, number = step["maneuver"], step["exit"]
        heading = round(step["bearing_after"] / 45) % 8 if maneuver == "depart" else 0
        given = bool(road), bool(goal), bool(exit_), bool(ring), bool(number)
        template = self._template(
            maneuver, step["modifier"] or "", step["mode"], heading, stays, *given
        )
        ordinal = number and self._ordinal(number, is_spoken)
        return template.format(road=road, goal=goal, exit=exit_, ring=ring, ordinal=ordinal)

    def _find_template(self, *situation: Any) -> str:
        case, template = Situation(*situation), ""
        for message in messages_for(case):
            template = self._messages[message].replace("{action}", template)
        return with_parts(template, road=case.has_road, goal=case.has_goal, exit=case.has_exit)


def _capital(clause: str) -> str:
    return clause[:1].upper() + clause[1:]


def _stays(before: Words, step: Words) -> bool:
    is_same = before["name"] == step["name"] and before["ref"] == step["ref"]
    return is_same and step["maneuver"] == "fork"


def _goal(step: Words, after: Words, exit_: str, *, is_spoken: bool) -> str:
    goal: str = step["destinations"].removeprefix(f"{step['ref']}: ")
    if step["maneuver"] == "depart" or (exit_ and goal == step["exit_name"]):
        return ""
    if step["maneuver"].endswith("ramp") and not (goal or step["name"] or step["ref"]):
        if road := (spoken_road if is_spoken else written_road)(after["name"], after["ref"]):
            return road
        goal = after["destinations"]
    return spoken_goal(goal, bool(step["ref"])) if is_spoken else goal
