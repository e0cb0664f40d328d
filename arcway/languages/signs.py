"""A road's name, numbers and destinations, as they are written and as they are spoken."""

import functools
import re
from collections.abc import Mapping
from typing import Any

# A step, as the keywords of a `Step`.
Words = Mapping[str, Any]

_MOST_CACHED = 4096
_MOST_SPOKEN_PLACES = 2
_ASIDE = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])")
_NO_BRACKETS = str.maketrans("", "", "()[]")
_GAP = re.compile(r"[\s.-]")


@functools.lru_cache(_MOST_CACHED)
def written_road(name: str, ref: str) -> str:
    if not (name and ref):
        return name or ref
    numbers = "; ".join(number for number in _listed(ref, ";") if not holds_number(name, number))
    return f"{name} ({numbers})" if numbers and name != ref else name


@functools.lru_cache(_MOST_CACHED)
def spoken_road(name: str, ref: str) -> str:
    name, numbers = spoken_name(name), _listed(ref, ";")
    if not numbers or any(holds_number(name, number) for number in numbers):
        return name
    return ", ".join(filter(None, (name, spoken_name(numbers[0]))))


@functools.lru_cache(_MOST_CACHED)
def spoken_goal(destinations: str, has_said_number: bool) -> str:
    """Shorten a sign such as "A 1, A 4: Ashby, Elmton, Oakham"."""
    numbers, _, places = spoken_name(destinations).rpartition(": ")
    number = [] if has_said_number else _listed(numbers, ",")[:1]
    return ", ".join(number + _listed(places, ",")[:_MOST_SPOKEN_PLACES])


@functools.lru_cache(_MOST_CACHED)
def spoken_name(name: str) -> str:
    """Drop what is in brackets, unless that is all of it."""
    return (_ASIDE.sub("", name) or name).translate(_NO_BRACKETS).strip()


def _listed(text: str, separator: str) -> list[str]:
    return list(filter(None, map(str.strip, text.split(separator))))


def holds_number(name: str, number: str) -> bool:
    """The name "Autostrada A1" holds "A 1", and "Autostrada A14" does not."""
    letters = r"[\s.-]?".join(map(re.escape, _GAP.sub("", number)))
    return re.search(rf"(?<!\w){letters}(?!\w)", name, re.IGNORECASE) is not None
