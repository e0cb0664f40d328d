"""Rows of a fixed width, each worked on as one vector.

A loop over so few lanes spends more on its tests of length and overlap than on the lanes. LLVM
splits these vectors to fit whatever registers the processor has.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from arcway.base.arrays import AnyArray

ROW_BYTES = 128


def new_rows(count: int, dtype: type) -> AnyArray:
    """Return rows of unsigned numbers, which start where cache lines do."""
    buffer = np.empty((count + 1) * ROW_BYTES, np.uint8)
    rows = buffer[-buffer.ctypes.data % ROW_BYTES :][: count * ROW_BYTES]
    return rows.reshape(count, ROW_BYTES).view(dtype)


@intrinsic  # type: ignore[untyped-decorator]
def fill_row(typing_context: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, row, arguments[0])
        builder.store(_in_all_lanes(builder, row, arguments[1]), address, align=1)

    return numba.void(row, row.dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def relax_row(typing_context: Any, row: Any, known: Any, weight: Any) -> Any:
    """relax_row(row, known, weight) lowers each lane to `known + weight`, if that is less."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        addresses = [_address(context, builder, row, array) for array in arguments[:2]]
        old, base = (builder.load(address, align=1) for address in addresses)
        new = builder.add(base, _in_all_lanes(builder, row, arguments[2]))
        least = builder.select(builder.icmp_unsigned("<", new, old), new, old)
        builder.store(least, addresses[0], align=1)

    return numba.void(row, row, row.dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def equal_lanes(typing_context: Any, row: Any, known: Any, weight: Any, bound: Any) -> Any:
    """equal_lanes(row, known, weight, bound) has a bit for each lane that is `known + weight`.

    Only lanes below the bound count.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        costs, base = (
            builder.load(_address(context, builder, row, array), align=1) for array in arguments[:2]
        )
        weights, bounds = (_in_all_lanes(builder, row, value) for value in arguments[2:])
        is_equal = builder.icmp_unsigned("==", builder.add(base, weights), costs)
        lanes = builder.and_(is_equal, builder.icmp_unsigned("<", costs, bounds))
        return builder.zext(builder.bitcast(lanes, ir.IntType(lanes.type.count)), ir.IntType(64))

    return numba.int64(row, row, row.dtype, row.dtype), generate


def _vector(row: Any) -> Any:
    return ir.VectorType(ir.IntType(row.dtype.bitwidth), 8 * ROW_BYTES // row.dtype.bitwidth)


def _address(context: Any, builder: Any, row: Any, array: Any) -> Any:
    data = context.make_array(row)(context, builder, array).data
    return builder.bitcast(data, _vector(row).as_pointer())


def _in_all_lanes(builder: Any, row: Any, value: Any) -> Any:
    vector = _vector(row)
    first = builder.insert_element(vector(None), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, vector.count)(None))
