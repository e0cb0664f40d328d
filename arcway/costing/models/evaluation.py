"""Running a model's statements on a profile's roads, as operations on whole arrays."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from arcway.base.arrays import F32, F64, U32, AnyArray, Bools, frozen, owners_from_offsets
from arcway.base.deadline import check_deadline
from arcway.base.errors import InvalidValueError
from arcway.base.notices import warn
from arcway.roads.areas import close_edges_in
from arcway.roads.model import NO_BEARING
from arcway.snapshot.profile_graph import ProfileGraph

from .custom_model import DO, MULTIPLY, CustomModel, Statement
from .expressions import ANGLE, Expression, Reference
from .metric import EdgeFactors
from .road_values import Column, road_values

_NO_PENALTIES = frozen(np.zeros(0))


class _Turns(NamedTuple):
    leaving: U32  # the directed edges of each arc
    entering: U32
    angle_deg: F32  # negative to the left


class Evaluation:
    def __init__(self, profile: ProfileGraph, model: CustomModel) -> None:
        self._profile, self._model, self._values = profile, model, road_values(profile)
        self._areas: dict[str, Column] = {}

    def edge_factors(self) -> EdgeFactors:
        """Any run of factors and limits comes to one factor, and one limit after it."""
        model, group = self._model, self._values.group
        is_grouped = not model.edge_costs and all(
            self._column(reference.name).is_grouped and not reference.is_backward
            for reference in model.references("speed", "priority")
        )
        count = self._values.group_count if is_grouped else len(group)
        row = group if is_grouped else frozen(np.arange(count, dtype=np.uint32))
        factor, limit, priority = np.ones(count), np.full(count, np.inf), np.ones(count)
        if model.edge_costs:
            factor, limit, priority = (values.copy() for values in model.edge_costs)

        def spread(reference: Reference, values: AnyArray) -> AnyArray:
            if not is_grouped and self._column(reference.name).is_grouped:
                values = values[group]
            return values[row ^ 1] if reference.is_backward else values

        for section, multiplied, limited in (
            ("speed", (factor, limit), limit),
            ("priority", (priority,), priority),
        ):
            for operation, amount, chosen in self._steps(model.sections.get(section, ()), spread):
                for values in multiplied if operation == MULTIPLY else ():
                    with np.errstate(all="ignore"):  # 0 times infinity, which stays closed
                        np.multiply(values, amount, out=values, where=chosen)
                if operation != MULTIPLY:
                    np.minimum(limited, amount, out=limited, where=chosen)
        return frozen(EdgeFactors(row, factor, limit, priority, model.distance_influence))

    def turn_penalties(self) -> F64:
        """Return one for each arc, or none at all."""
        if not (statements := self._model.sections.get("turn_penalty")):
            return _NO_PENALTIES
        turns = self._turns()

        def spread(reference: Reference, values: AnyArray) -> AnyArray:
            if reference.name == ANGLE:
                return values
            edges = turns.leaving if reference.is_previous else turns.entering
            values = (
                values[self._values.group] if self._column(reference.name).is_grouped else values
            )
            return values[edges ^ 1 if reference.is_backward else edges]

        penalty = np.zeros(len(turns.leaving))
        for _, amount, chosen in self._steps(statements, spread):
            np.add(penalty, amount, out=penalty, where=chosen)
        return frozen(penalty)

    def _steps(
        self,
        statements: tuple[Statement, ...],
        spread: Callable[[Reference, AnyArray], AnyArray],
        within: Any = np.True_,
    ) -> Iterator[tuple[str, Any, Bools]]:
        """Yield each operation with its amount, and the rows that it applies to."""
        left = within
        for statement in statements:
            check_deadline()
            left = left if statement.is_else else within
            chosen = left & self._value(statement.condition, spread)
            left = left & ~chosen
            if statement.operation == DO:
                yield from self._steps(statement.block, spread, chosen)
                continue
            amount = self._value(statement.amount, spread)
            is_valid = (amount >= 0) & ((amount < np.inf) | (statement.operation != MULTIPLY))
            if (chosen & ~np.asarray(is_valid)).any():
                raise InvalidValueError(
                    f"custom_model.{statement.place}.{statement.operation}: On some roads it is "
                    "negative, infinite or no number. Leave those out in the condition, or bound "
                    "it with Math.max and Math.min."
                )
            yield statement.operation, amount, chosen

    def _value(self, tree: Expression, spread: Callable[[Reference, AnyArray], AnyArray]) -> Any:
        if tree.function:
            operands = (self._value(operand, spread) for operand in tree.operands)
            with np.errstate(all="ignore"):
                if len(tree.operands) == 1:
                    return tree.function(*operands)
                return functools.reduce(tree.function, operands)
        if not tree.reference:
            return tree.constant
        values, labels, _ = self._column(tree.reference.name)
        if tree.label is not None:
            values = values == (labels.index(tree.label) if tree.label in labels else -1)
        return spread(tree.reference, values)

    def _column(self, name: str) -> Column:
        if name == ANGLE:
            return Column(self._turns().angle_deg, is_grouped=False)
        if not name.startswith("in_"):
            return self._values.column(name)
        if name not in self._areas:
            self._areas[name] = Column(self._touching(name.removeprefix("in_")), is_grouped=False)
        return self._areas[name]

    def _touching(self, area: str) -> Bools:
        count = len(self._profile.roads.edges.span)
        bits = np.zeros(count // 8 + 1, np.uint8)
        with self._profile.borrow() as buffers:
            for polygon in self._model.areas[area]:
                close_edges_in(self._profile.workspace_in(buffers).snapper, polygon, bits)
        if not bits.any():
            warn(
                f"The area {area} of custom_model is off the map or between its roads. Give its "
                "corners as longitude and latitude, in that order."
            )
        return np.unpackbits(bits, count=count, bitorder="little").view(np.bool_).repeat(2)

    def _turns(self) -> _Turns:
        def make() -> _Turns:
            first_out, head, directed_edge = self._profile.roads.turn_graph
            leaving, entering = directed_edge[owners_from_offsets(first_out)], directed_edge[head]
            bearing = self._profile.roads.edges.bearing_deg.astype(np.float32)
            bearing[bearing == NO_BEARING] = np.nan
            angle = np.nan_to_num((bearing[entering] - bearing[leaving ^ 1]) % 360 - 180)
            return frozen(_Turns(leaving, entering, angle))

        return self._profile.cache.get((self._profile, "turns"), make)
