"""Reading a custom model: its statements, its areas and its parameters."""

import functools
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import xxhash

from arcway.base.arrays import F64
from arcway.base.errors import InputError, InvalidValueError, QueryError, suggest
from arcway.base.files.text import read_pieces
from arcway.base.folders import config_folder
from arcway.roads.areas import Polygons, read_polygons

from .catalog import NUMBER, SWITCH
from .expressions import Expression, ExpressionError, Names, Reference, parse_expression

MOST_BYTES, MOST_STATEMENTS, MOST_TERMS, MOST_NESTING, MOST_AREAS = 1_000_000, 200, 2000, 5, 100
MULTIPLY, LIMIT, ADD, DO = "multiply_by", "limit_to", "add", "do"

_OPERATIONS = {"speed": (MULTIPLY, LIMIT), "priority": (MULTIPLY, LIMIT), "turn_penalty": (ADD,)}
_KEYS = *_OPERATIONS, "distance_influence", "areas", "parameters", "description"
_KEYWORDS = "if", "else_if", "else"
_ALWAYS = Expression(SWITCH, True)
_LONGEST_REMEMBERED = 10_000
_COMMENT_LINES = re.compile(rb"(?m)^\s*//.*$")


class Statement(NamedTuple):
    place: str  # such as speed[2].do[0]
    is_else: bool
    condition: Expression
    operation: str
    amount: Expression
    block: tuple["Statement", ...]  # of `do`


class EdgeCosts(NamedTuple):
    """A user's own values for each directed edge, on which any statements then work."""

    speed_factor: F64
    speed_limit_kmh: F64
    priority: F64


@dataclass(frozen=True)
class CustomModel:
    """Models are equal if their texts are."""

    digest: bytes
    sections: Mapping[str, tuple[Statement, ...]] = field(compare=False, default_factory=dict)
    distance_influence: float = field(compare=False, default=0.0)
    areas: Mapping[str, Polygons] = field(compare=False, default_factory=dict)
    only_raises: bool = field(compare=False, default=True)  # no weight falls, whatever the map
    byte_count: int = field(compare=False, default=0)
    edge_costs: EdgeCosts | None = field(compare=False, default=None)

    def references(self, *sections: str) -> set[Reference]:
        statements = (x for name in sections for x in _flattened(self.sections.get(name, ())))
        return set().union(*(x.condition.references() | x.amount.references() for x in statements))


def read_model(given: Any, stored: Mapping[str, str]) -> CustomModel | None:
    """Take a mapping, JSON, a path or a name. `stored` holds the dataset's own models as JSON."""
    if isinstance(given, CustomModel):
        return given
    text = model_text(given, stored)
    return (_remembered if len(text) <= _LONGEST_REMEMBERED else _parse)(text)


def chained(first: CustomModel | None, then: CustomModel | None) -> CustomModel | None:
    """Return the model that runs one after the other. Only the second may have areas."""
    if not (first and then):
        return first or then
    return CustomModel(
        digest=first.digest + then.digest,
        sections={n: first.sections.get(n, ()) + then.sections.get(n, ()) for n in _OPERATIONS},
        distance_influence=first.distance_influence + then.distance_influence,
        areas=then.areas,
        only_raises=first.only_raises and then.only_raises,
        byte_count=first.byte_count + then.byte_count,
        edge_costs=first.edge_costs,
    )


def model_text(given: Any, stored: Mapping[str, str]) -> bytes:
    if isinstance(given, os.PathLike):  # and never a text, which may come from a request
        return _read_file(Path(given))
    if isinstance(given, str) and not given.lstrip().startswith(("{", "//")):
        if given in stored:
            return stored[given].encode()
        if given not in built_in_models():
            advice = suggest(given[:40], sorted({*built_in_models(), *stored}))
            raise InvalidValueError(
                f"There is no model {given[:40]!r}. {advice}"
                + " In Python, give a file as a pathlib.Path." * given.endswith(".json")
            )
        return built_in_models()[given]
    try:
        return given.encode() if isinstance(given, str) else _encode(given)
    except (TypeError, ValueError, RecursionError, OverflowError) as error:
        raise _error("", f"Give only what JSON can hold: {error}.") from error


@functools.cache
def built_in_models() -> dict[str, bytes]:
    files = sorted((config_folder() / "models").glob("*.json"))
    return {path.stem: path.read_bytes() for path in files}


def _read_file(path: Path) -> bytes:
    """Stop once it is too long, which the parser then says."""
    data = b""
    try:
        for piece in read_pieces(path):
            if len(data := data + piece.encode()) > MOST_BYTES:
                break
    except InputError as error:
        raise InvalidValueError(f"Cannot read the model. {error}") from error
    return data


def _plain(value: Any) -> Any:
    if hasattr(value, "__geo_interface__"):
        return (value.to_crs(4326) if getattr(value, "crs", None) else value).__geo_interface__
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"it has a {type(value).__name__}")


_encode = msgspec.json.Encoder(enc_hook=_plain).encode


def _parse(text: bytes) -> CustomModel | None:
    if len(text) > MOST_BYTES:
        raise _error("", f"It is longer than {MOST_BYTES:,} bytes. Simplify its areas.")
    try:
        given = msgspec.json.decode(_COMMENT_LINES.sub(b"", text), type=dict[str, Any])
    except (msgspec.MsgspecError, RecursionError) as error:
        raise _error("", f"{error}. Give one JSON object, or a model's name.") from error
    if unknown := [key for key in given if key not in _KEYS]:
        raise _error("", f"It has no part {unknown[0][:40]!r}. {suggest(unknown[0][:40], _KEYS)}")
    areas, parameters = _areas(given.get("areas") or {}), _parameters(given.get("parameters") or {})
    reader = _StatementReader(frozenset(areas), parameters)
    sections = {name: reader.block(name, name, given.get(name) or []) for name in _OPERATIONS}
    influence = reader.amount("distance_influence", given.get("distance_influence") or 0).constant
    if influence is None or influence == math.inf:
        raise _error(".distance_influence", "Give a number of seconds for each kilometre.")
    if not (influence or any(sections.values())):
        return None
    factors = [
        statement.amount.constant
        for block in sections.values()
        for statement in _flattened(block)
        if statement.operation == MULTIPLY
    ]
    given.pop("description", None)
    return CustomModel(
        digest=xxhash.xxh3_128_digest(msgspec.json.encode(given, order="sorted")),
        sections=sections,
        distance_influence=influence,
        areas=areas,
        only_raises=all(factor is not None and factor <= 1 for factor in factors),
        byte_count=len(text) + 200 * reader.terms,
    )


_remembered = functools.lru_cache(maxsize=256)(_parse)


class _StatementReader:
    def __init__(self, areas: frozenset[str], parameters: Mapping[str, float | bool]) -> None:
        self._names, self._count, self.terms = Names(areas, parameters, False), 0, 0

    def block(self, section: str, place: str, given: Any) -> tuple[Statement, ...]:
        if not isinstance(given, list):
            raise _error(f".{place}", "Give a list of statements.")
        if place.count(DO) > MOST_NESTING:
            raise _error(f".{place}", f"Blocks are nested more than {MOST_NESTING} deep.")
        self._names = self._names._replace(is_turn=section == "turn_penalty")
        statements = []
        for index, item in enumerate(given):
            statements.append(statement := self._statement(section, f"{place}[{index}]", item))
            if statement.is_else and (index == 0 or "else" in given[index - 1]):
                raise _error(f".{statement.place}", "Put an if or an else_if before it.")
        return tuple(statements)

    def amount(self, place: str, given: Any) -> Expression:
        amount = self._expression(place, given, NUMBER)
        if amount.constant is not None and not amount.constant >= 0:
            raise _error(f".{place}", f"It is {amount.constant:g}. Give 0 or more.")
        return amount

    def _statement(self, section: str, place: str, given: Any) -> Statement:
        self._count += 1
        if self._count > MOST_STATEMENTS:
            raise _error("", f"It has more than {MOST_STATEMENTS} statements. Join some with ||.")
        operations, keys = (*_OPERATIONS[section], DO), list(given) if type(given) is dict else []
        if unknown := [key[:40] for key in keys if key not in _KEYWORDS + operations]:
            advice = suggest(unknown[0], _KEYWORDS + operations)
            raise _error(f".{place}", f"A statement of {section} has no {unknown[0]!r}. {advice}")
        keywords = [key for key in keys if key in _KEYWORDS]
        if len(keys) != 2 or len(keywords) != 1:
            raise _error(
                f".{place}",
                f"Give an object with one of {', '.join(_KEYWORDS)}, and one of "
                f"{', '.join(operations)}.",
            )
        (keyword,), (operation,) = keywords, set(keys) - set(keywords)
        condition, amount, block = _ALWAYS, _ALWAYS, tuple[Statement, ...]()
        if keyword != "else":
            condition = self._expression(f"{place}.{keyword}", given[keyword], SWITCH)
        elif given[keyword] not in ("", None):
            raise _error(f".{place}.else", "It takes no condition. Leave it empty, or use else_if.")
        if operation == DO:
            block = self.block(section, f"{place}.{DO}", given[DO])
        else:
            amount = self.amount(f"{place}.{operation}", given[operation])
        return Statement(place, keyword != "if", condition, operation, amount, block)

    def _expression(self, place: str, given: Any, wanted: str) -> Expression:
        if not isinstance(given, str | int | float):
            advice = "Give a condition." if wanted == SWITCH else 'Give a number, or "Infinity".'
            raise _error(f".{place}", advice)
        text = str(given).lower() if isinstance(given, bool) else str(given)
        self.terms += len(re.findall(r"[\w.]+", text[:2000]))
        if self.terms > MOST_TERMS:
            raise _error("", f"It has more than {MOST_TERMS:,} names and numbers. Shorten it.")
        try:
            return parse_expression(text, wanted, self._names)
        except ExpressionError as error:
            raise _error(f".{place} ({text[:80]!r})", str(error).strip()) from error


def _areas(given: Any) -> dict[str, Polygons]:
    """Take a feature collection, or features by their ids."""
    if isinstance(given, dict) and isinstance(features := given.get("features"), list):
        named = [(x.get("id") if isinstance(x, dict) else None, x) for x in features]
    elif isinstance(given, dict):
        named = list(given.items())
    else:
        raise _error(".areas", "Give a GeoJSON FeatureCollection.")
    if len(named) > MOST_AREAS:
        raise _error(".areas", f"There are more than {MOST_AREAS}. Join some as a MultiPolygon.")
    areas: dict[str, Polygons] = {}
    for index, (name, shape) in enumerate(named):
        if name is None or not re.fullmatch(r"\w{1,100}", str(name), re.A) or str(name) in areas:
            raise _error(f".areas[{index}]", "Give it an id of its own, of letters, digits and _.")
        try:
            areas[str(name)] = read_polygons(shape)
        except QueryError as error:
            advice = "Give a GeoJSON Polygon or MultiPolygon, in longitudes and latitudes."
            raise _error(f".areas[{index}]", advice) from error
    return areas


def _parameters(given: Any) -> dict[str, float | bool]:
    try:
        values = {name: x["value"] if isinstance(x, dict) else x for name, x in given.items()}
        return {name: x if isinstance(x, bool) else float(x) for name, x in values.items()}
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise _error(".parameters", "Give names with a number, true or false for each.") from error


def _flattened(statements: tuple[Statement, ...]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        yield from _flattened(statement.block)


def _error(place: str, message: str) -> InvalidValueError:
    return InvalidValueError(f"custom_model{place}: {message}")
