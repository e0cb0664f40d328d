"""Parsing a model's conditions and amounts into trees, with their names and types checked."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from arcway.base.errors import suggest

from .catalog import CHOICE, NUMBER, SWITCH, TEXT, VALUES

MOST_CHARACTERS, MOST_DEPTH = 1000, 30

_TOKEN = re.compile(
    r"""\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_][\w.]*|"[^"]*"|'[^']*'|[=!<>]=|&&|\|\||\S)""",
    re.ASCII,
)
_CONSTANTS = {"true": True, "false": False, "Infinity": math.inf}
# For each: how tightly it binds, what it does, and the types of its operands and its result.
_OPERATORS: dict[str, tuple[int, Any, str | None, str]] = {
    "||": (1, np.logical_or, SWITCH, SWITCH),
    "&&": (2, np.logical_and, SWITCH, SWITCH),
    "==": (3, np.equal, None, SWITCH),
    "!=": (3, np.not_equal, None, SWITCH),
    "<": (4, np.less, NUMBER, SWITCH),
    "<=": (4, np.less_equal, NUMBER, SWITCH),
    ">": (4, np.greater, NUMBER, SWITCH),
    ">=": (4, np.greater_equal, NUMBER, SWITCH),
    "+": (5, np.add, NUMBER, NUMBER),
    "-": (5, np.subtract, NUMBER, NUMBER),
    "*": (6, np.multiply, NUMBER, NUMBER),
    "/": (6, np.divide, NUMBER, NUMBER),
    "%": (6, np.fmod, NUMBER, NUMBER),
}
_TIGHTEST = 7
_FUNCTIONS: dict[str, np.ufunc] = {
    "Math.sqrt": np.sqrt,
    "Math.abs": np.abs,
    "Math.min": np.minimum,
    "Math.max": np.maximum,
}
_METHODS = {"edge.getDistance": "distance", "country.isRightHandTraffic": "right_hand_traffic"}
_TAG_FORMS = {"tag": TEXT, "number": NUMBER}
_WORD = "an unknown name"  # a type: it may yet turn out to be one of a value's choices
_QUOTED = "a quoted text"
ANGLE = "change_angle"


class ExpressionError(ValueError):
    pass


class Reference(NamedTuple):
    """A value of the road, an area as in_ID, or the angle of a turn."""

    name: str
    is_previous: bool = False  # of the road before a turn
    is_backward: bool = False


class Expression(NamedTuple):
    """A constant, a reference, or a function of operands. With a label, it tests a reference."""

    type: str
    constant: Any = None
    reference: Reference | None = None
    label: str | None = None
    function: Callable[..., Any] | None = None
    operands: tuple["Expression", ...] = ()

    def references(self) -> set[Reference]:
        found = {self.reference} if self.reference else set()
        return found.union(*(operand.references() for operand in self.operands))


class Names(NamedTuple):
    """What an expression may name beside the values of roads."""

    areas: frozenset[str]
    parameters: Mapping[str, float | bool]
    is_turn: bool


def parse_expression(text: str, wanted: str, names: Names) -> Expression:
    if len(text) > MOST_CHARACTERS:
        raise ExpressionError(f"It is longer than {MOST_CHARACTERS:,} characters. Split it.")
    parser = _Parser(_TOKEN.findall(text), names)
    found = parser.expression(least_binding=0, depth=0)
    if parser.next:
        advice = {"=": "==", "&": "&&", "|": "||", "and": "&&", "or": "||"}.get(parser.next.lower())
        raise ExpressionError(
            f"'{parser.next}' is not expected. " + (f"Write {advice}." if advice else "Remove it.")
        )
    return parser.of_type(found, wanted)


class _Parser:
    """Precedence climbing."""

    def __init__(self, tokens: list[str], names: Names) -> None:
        self._tokens, self._names = ["", *reversed(tokens)], names

    @property
    def next(self) -> str:
        return self._tokens[-1]

    def expression(self, least_binding: int, depth: int) -> Expression:
        if depth > MOST_DEPTH:
            raise ExpressionError(f"It is nested more than {MOST_DEPTH} deep. Simplify it.")
        left = self._operand(depth + 1)
        while self.next in _OPERATORS and _OPERATORS[self.next][0] > least_binding:
            binding, function, operands, result = _OPERATORS[self._tokens.pop()]
            right = self.expression(binding, depth + 1)
            if operands:
                left = _call(result, function, *(self.of_type(x, operands) for x in (left, right)))
            else:
                left = self._equality(left, right)
                left = left if function is np.equal else _call(SWITCH, np.logical_not, left)
        return left

    def of_type(self, found: Expression, wanted: str) -> Expression:
        if found.type == _WORD:
            raise self._unknown(found.constant)
        if found.type != wanted:
            what = found.reference.name if found.reference and not found.label else "A part of it"
            advice = "Compare it with == or !=." if found.type in (CHOICE, TEXT) else ""
            raise ExpressionError(f"{what} is {found.type}, where {wanted} is needed. {advice}")
        return found

    def _operand(self, depth: int) -> Expression:
        if not self.next:
            raise ExpressionError("It ends too early. Complete it.")
        token = self._tokens.pop()
        if token in ("!", "-", "+"):
            kind = SWITCH if token == "!" else NUMBER
            function = {"!": np.logical_not, "-": np.negative, "+": np.positive}[token]
            return _call(kind, function, self.of_type(self.expression(_TIGHTEST, depth), kind))
        if token == "(":
            inner = self.expression(0, depth)
            self._expect(")")
            return inner
        if len(token) > 1 and token[0] in "\"'":
            return Expression(_QUOTED, token[1:-1])
        if re.match(r"\.?[0-9]", token):
            return Expression(NUMBER, float(token))
        if not re.match(r"[A-Za-z_]", token):
            raise ExpressionError(f"'{token}' is not expected. Give a name or a number there.")
        return self._called(token, depth) if self.next == "(" else self._named(token)

    def _called(self, name: str, depth: int) -> Expression:
        self._expect("(")
        arguments: list[Expression] = []
        while self.next != ")":
            if arguments:
                self._expect(",")
            arguments.append(self.expression(0, depth))
        self._expect(")")
        reference = self._prefixed(name)
        if name in _METHODS and not arguments:
            return self._named(_METHODS[name])
        if reference.name in _TAG_FORMS:
            if [argument.type for argument in arguments] != [_QUOTED]:
                raise ExpressionError(f"Give one key in quotes, as in {name}('width').")
            tag = reference._replace(name=f"{reference.name}:{arguments[0].constant}")
            return Expression(_TAG_FORMS[reference.name], reference=tag)
        if name not in _FUNCTIONS:
            known = suggest(name, [*_TAG_FORMS, *_FUNCTIONS, *_METHODS])
            raise ExpressionError(f"There is no function '{name}'. {known}")
        if len(arguments) != (function := _FUNCTIONS[name]).nin:
            raise ExpressionError(f"Give {name} {function.nin} numbers in its brackets.")
        return _call(NUMBER, function, *(self.of_type(x, NUMBER) for x in arguments))

    def _named(self, name: str) -> Expression:
        constants = {f"p_{key}": value for key, value in self._names.parameters.items()}
        if (value := (constants | _CONSTANTS).get(name)) is not None:
            return Expression(SWITCH if isinstance(value, bool) else NUMBER, value)
        reference = self._prefixed(name)
        if reference.name in VALUES:
            return Expression(VALUES[reference.name].type, reference=reference)
        if reference.name.startswith("in_") and reference.name[3:] in self._names.areas:
            return Expression(SWITCH, reference=reference)
        if name == ANGLE and self._names.is_turn:
            return Expression(NUMBER, reference=reference)
        return Expression(_WORD, name)

    def _prefixed(self, name: str) -> Reference:
        is_previous = self._names.is_turn and name.startswith("prev_")
        name = name.removeprefix("prev_" * is_previous)
        return Reference(name.removeprefix("backward_"), is_previous, name.startswith("backward_"))

    def _equality(self, one: Expression, other: Expression) -> Expression:
        if other.type in (CHOICE, TEXT) and one.type in (_WORD, _QUOTED):
            one, other = other, one
        if one.type not in (CHOICE, TEXT):
            kind = NUMBER if one.type == _QUOTED else one.type
            return _call(SWITCH, np.equal, self.of_type(one, kind), self.of_type(other, kind))
        assert one.reference
        name = one.reference.name
        if other.reference and other.reference.name == name and not other.label:
            return _call(SWITCH, np.equal, one, other)
        if one.type == TEXT:
            if other.type != _QUOTED:
                raise ExpressionError(f"Compare {name} with a text in quotes, or '' for none.")
            return Expression(SWITCH, reference=one.reference, label=other.constant)
        choices, label = VALUES[name].choices, str(other.constant)
        if other.type not in (_WORD, _QUOTED) or label.upper() not in choices:
            advice = suggest(label, choices)
            raise ExpressionError(
                f"{name} is never {label if other.constant else 'that'}. {advice}"
            )
        return Expression(SWITCH, reference=one.reference, label=label.upper())

    def _expect(self, token: str) -> None:
        if self.next != token:
            raise ExpressionError(f"A '{token}' is missing. Add it.")
        self._tokens.pop()

    def _unknown(self, name: str) -> ExpressionError:
        if not self._names.is_turn and (name == ANGLE or name.startswith("prev_")):
            return ExpressionError(f"{name} describes a turn. Use it under turn_penalty.")
        known = [*VALUES, *_CONSTANTS, *(f"in_{area}" for area in sorted(self._names.areas))]
        known += [f"p_{key}" for key in self._names.parameters]
        known += [ANGLE, *(f"prev_{value}" for value in VALUES)] * self._names.is_turn
        if name.startswith("in_") and not self._names.areas:
            return ExpressionError(f"There is no area '{name[3:]}'. Add it under areas.")
        return ExpressionError(f"There is no value '{name}'. {suggest(name, known)}")


def _call(kind: str, function: Callable[..., Any], *operands: Expression) -> Expression:
    """Work out at once what is constant, and keep a chain such as a || b || c flat."""
    if all(operand.constant is not None for operand in operands):
        with np.errstate(all="ignore"):
            return Expression(kind, function(*(operand.constant for operand in operands)).item())
    if len(operands) == 2 and operands[0].function is function:
        operands = (*operands[0].operands, operands[1])
    return Expression(kind, function=function, operands=operands)
