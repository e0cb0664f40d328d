"""Loads and capacities: which columns measure the same thing, and their values as whole numbers."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from arcway.base.errors import InputError
from arcway.base.files.columns import bare, words_of
from arcway.base.files.records import Row
from arcway.base.notices import warn

from .headings import looks_like_a_rule
from .sheet import Sheet, is_blank

Amounts = list[Fraction]  # one for each dimension, in its unit

_ROLES_OF_STOPS = {
    **dict.fromkeys(["delivery", "deliver", "drop", "dropoff", "unload"], "delivery"),
    **dict.fromkeys(["pickup", "pick", "collect", "collection", "returns"], "pickup"),
    **dict.fromkeys(["load", "demand", "quantity", "qty", "amount", "size", "menge"], "load"),
}
_ROLES_OF_VEHICLES = dict.fromkeys(
    ["capacity", "cap", "payload", "load", "max", "maximum", "kapazität"], "capacity"
)
_FILLERS = {"of", "in", "no", "number", "count", "total", "up", "off", "to", "order", "vehicle"}
_UNITS = {
    **dict.fromkeys(["kg", "kilo", "kilogram"], ("weight", Fraction(1))),
    **dict.fromkeys(["t", "tonne"], ("weight", Fraction(1000))),
    **dict.fromkeys(["g", "gram"], ("weight", Fraction(1, 1000))),
    **dict.fromkeys(["lb", "pound"], ("weight", Fraction("0.45359237"))),
    **dict.fromkeys(["l", "litre", "liter"], ("volume", Fraction(1))),
    "cbm": ("volume", Fraction(1000)),
    "cuft": ("volume", Fraction("28.316846592")),
}
_SYNONYMS = {"mass": "weight", "gewicht": "weight", "vol": "volume", "package": "parcel"}
_SYNONYMS |= {"pc": "piece", "boxe": "box", "paletten": "pallet"}
_GOODS = {"weight", "volume", "pallet", "parcel", "piece", "box", "crate", "item", "unit", "seat"}
_GOODS |= {"passenger", "cage", "carton", "bag"}
_NO_AMOUNT = re.compile(r"unit|item|box|seat|.+(no|number)")  # of an address, or a reference
_WITH_UNIT = re.compile(r"(.*?\d) ?([^\W\d_].*)")
_MOST_DECIMALS = 4
_LARGEST_SCALED = 10**9


class LoadColumn(NamedTuple):
    place: int
    header: str
    role: str  # delivery, pickup or capacity; or load, which goes the way of its row's type
    goods: str  # what it measures, if it says
    unit: Fraction | None  # in kg or litres


class Dimension(NamedTuple):
    capacity: LoadColumn
    loads: list[LoadColumn]

    @property
    def unit(self) -> Fraction:
        """A column that names no unit has that of the others."""
        return next((c.unit for c in (*self.loads, self.capacity) if c.unit), Fraction(1))

    def read(self, sheet: Sheet, row: Row, column: LoadColumn) -> Fraction:
        def read_cell(cell: str) -> Fraction:
            if is_blank(cell):
                if column.role == "capacity":
                    raise ValueError("is empty. Write how much it takes, or 0")
                return Fraction(0)
            unit = column.unit
            if (found := _WITH_UNIT.fullmatch(cell)) and not re.fullmatch(
                r"[eE][-+]?\d+", found[2]
            ):
                cell, (goods, unit) = found[1], _measure(_words(found[2]))
                if goods != column.goods:
                    raise ValueError("is in another unit than its column")
            return sheet.amount(cell, column.place) * (unit or self.unit) / self.unit

        return sheet.parse(row, column.place, read_cell)


def match_dimensions(stops: Sheet, vehicles: Sheet) -> list[Dimension]:
    capacities = {
        column.goods: column
        for column in reversed(_load_columns(vehicles, _ROLES_OF_VEHICLES, "capacity", set()))
    }
    loads: dict[str, list[LoadColumn]] = {}
    for column in _load_columns(stops, _ROLES_OF_STOPS, "load", set(capacities)):
        if all(column.role != other.role for other in loads.get(column.goods, ())):
            loads.setdefault(column.goods, []).append(column)
    _match_unnamed(loads, capacities)
    for goods in [goods for goods in loads if goods not in capacities]:
        title = vehicles.header[vehicles.place["weight"]] if "weight" in vehicles.place else ""
        if goods == "weight" and bare(title).startswith("weight"):
            raise InputError(
                f"The column {title!r} of {vehicles.path} may be a vehicle's own weight, or what "
                "it carries. Call it 'gross weight' or 'capacity', with its unit."
            )
        warn(
            f"The column {loads[goods][0].header!r} of {stops.path} limits nothing, as "
            f"{vehicles.path} has no capacity for it. Give the vehicles one, as "
            f"{f'capacity {goods}'.strip()!r}."
        )
    for goods, column in capacities.items():
        if goods not in loads and looks_like_a_rule(column.header, is_of_stops=False):
            warn(
                f"The column {column.header!r} of {vehicles.path} limits nothing, as {stops.path} "
                f"has no load for it. Call the load's column {goods or 'load'!r}."
            )
            vehicles.place[f"capacity {goods}"] = column.place
    for column in (column for columns in loads.values() for column in columns):
        stops.place[f"{column.role} {column.goods}"] = column.place
    matched = [Dimension(capacities[goods], loads[goods]) for goods in loads if goods in capacities]
    for dimension in matched:
        vehicles.place[f"capacity {dimension.capacity.goods}"] = dimension.capacity.place
    return matched


def scales_for(amounts: list[Amounts]) -> list[int]:
    """Return for each dimension the least power of ten that makes its values whole."""
    scales = []
    for values in zip(*amounts, strict=True):
        powers = [10**decimals for decimals in range(_MOST_DECIMALS + 1)]
        largest, needed = max(values), math.lcm(*(value.denominator for value in values))
        powers = [power for power in powers if power * largest <= _LARGEST_SCALED] or [1]
        scales.append(next((power for power in powers if power % needed == 0), powers[-1]))
    return scales


def rounded_up(amounts: Amounts, scales: list[int]) -> list[int]:
    return [math.ceil(value * scale) for value, scale in zip(amounts, scales, strict=True)]


def rounded_down(amounts: Amounts, scales: list[int]) -> list[int]:
    return [math.floor(value * scale) for value, scale in zip(amounts, scales, strict=True)]


def _match_unnamed(loads: dict[str, list[LoadColumn]], capacities: dict[str, LoadColumn]) -> None:
    """Pair a plain "load" or "capacity" with the one column on the other side that it can mean."""
    if ("" in loads) == ("" in capacities):
        return
    if "" in capacities:
        plain, others = capacities[""], [c[0] for g, c in loads.items() if g not in capacities]
    else:
        plain, others = loads[""][0], [c for g, c in capacities.items() if g not in loads]
    if len(others) > 1:
        raise InputError(
            f"The column {plain.header!r} may go with any of "
            f"{', '.join(repr(column.header) for column in others)}. Name what it measures, "
            f"as in '{plain.header} {others[0].goods}'."
        )
    if others and "" in capacities:
        capacities[others[0].goods] = capacities.pop("")
    elif others:
        loads[others[0].goods] = loads.pop("")
    elif "" in loads and len(capacities) == 1:  # "kg" to deliver, and "pickup" beside it
        named = loads[next(iter(capacities))]
        if {column.role for column in loads[""]} == {"pickup"} - {c.role for c in named}:
            named += loads.pop("")


def _load_columns(
    sheet: Sheet, roles: dict[str, str], usual_role: str, more_goods: set[str]
) -> list[LoadColumn]:
    columns = []
    for place, header in enumerate(sheet.header):
        words = _words(header)
        named = [roles[word] for word in words if word in roles]
        goods, unit = _measure([word for word in words if word not in roles])
        is_known = goods in _GOODS or (goods and goods in more_goods) or (named and not goods)
        if place in sheet.place.values() or not (is_known or "capacity" in words):
            continue
        cells = sheet.cells(place)
        if _NO_AMOUNT.fullmatch(bare(header)) or not any(map(str.isdecimal, "".join(cells))):
            continue
        if unit is None and (found := next(filter(None, map(_WITH_UNIT.fullmatch, cells)), None)):
            goods_in_cells, unit_in_cells = _measure(_words(found[2]))
            if goods_in_cells in _GOODS and goods in ("", goods_in_cells):
                goods, unit = goods_in_cells, unit_in_cells
        role = next((role for role in named if role != "load"), usual_role)
        columns.append(LoadColumn(place, header, role, goods, unit))
    return columns


def _words(text: str) -> list[str]:
    text = re.sub(r"(?i)(?<![a-z])m\^?[3³]|cubic met(re|er)s?", " cbm ", text)
    text = re.sub(r"(?i)(?<![a-z])ft\^?[3³]|cu\.? ft|cubic f(ee|oo)t", " cuft ", text)
    return [word for word in words_of(text) if word not in _FILLERS]


def _measure(words: list[str]) -> tuple[str, Fraction | None]:
    """Return what some words measure, and the unit if they name one."""
    words = [
        _SYNONYMS.get(word, _SYNONYMS.get(one := word.removesuffix("s"), one)) for word in words
    ]
    unit = next((_UNITS[word][1] for word in words if word in _UNITS), None)
    goods = {_UNITS[word][0] if word in _UNITS else word for word in words}
    return " ".join(sorted(goods - {"piece", "unit"} or goods)), unit
