"""Reading lengths, times and weights from a metric. `column` is LENGTH, TIME or WEIGHT."""

from arcway.base.block_vector import block_item
from arcway.base.compiled import helper, inlined, wide
from arcway.base.packed_vector import PackedVector, item

from .edges import directed_edge_of
from .model import COLUMNS, LENGTH, TIME, WEIGHT, WHOLE_SHARE, Roads


@inlined
def edge_total(roads: Roads, directed_edge: int, column: int) -> int:
    column += directed_edge & (column != LENGTH)
    return item(roads.metric.totals, COLUMNS * (directed_edge >> 1) + column)


@helper
def weight_per_time(roads: Roads, directed_edge: int) -> float:
    """Return what a centisecond more on a directed edge weighs, if the quickest route is sought."""
    unit, time_cs = roads.metric.weight_unit, edge_total(roads, directed_edge, wide(TIME))
    weight = edge_total(roads, directed_edge, wide(WEIGHT))
    is_plain = time_cs == 0 or 0 <= weight * unit - time_cs <= unit  # weights are rounded up
    return 1 / unit if is_plain else weight / time_cs


@helper
def arc_measure(roads: Roads, tail: int, arc: int, column: int) -> int:
    """Return an arc's length or time: that of the directed edge which it leaves, with the turn."""
    if column == TIME:
        return item(roads.metric.arc_time_cs, arc)
    return edge_total(roads, directed_edge_of(roads, tail), wide(LENGTH))


@helper
def sum_before(roads: Roads, directed_edge: int, position: float, column: int) -> int:
    """Return the sum from a directed edge's start to a position on it."""
    edge, total = directed_edge >> 1, edge_total(roads, directed_edge, column)
    first, row = wide(roads.edges.span[edge, 0]), _sums_row(roads, edge, wide(position))
    share = position - wide(position)
    if row >= 0:
        at = COLUMNS * row + column + (directed_edge & (column != LENGTH))
        value = _interpolated(roads.metric.sums, at, wide(COLUMNS), share)
    elif len(roads.metric.shares.data) and LENGTH < column <= WEIGHT - roads.metric.weighs_length:
        done = float(_time_share(roads, directed_edge, wide(position)))
        if share:
            done += share * (_time_share(roads, directed_edge, wide(position) + 1) - done)
        value = wide(total * done / WHOLE_SHARE + 0.5)
    else:
        lengths, whole_cm = roads.shapes.length_cm, edge_total(roads, directed_edge, wide(LENGTH))
        done_cm = _interpolated(lengths, wide(position), wide(1), share)
        done_cm -= item(lengths, first)
        if column == LENGTH:
            value = done_cm
        else:
            value = wide(
                total * (done_cm / whole_cm if whole_cm else 1.0 * (position > first)) + 0.5
            )
    return total - value if directed_edge & 1 else value


@helper
def sum_between(roads: Roads, directed_edge: int, start: float, end: float, column: int) -> int:
    before = sum_before(roads, directed_edge, start, column)
    return sum_before(roads, directed_edge, end, column) - before


@helper
def sums_before(roads: Roads, directed_edge: int, position: float) -> tuple[int, int, int]:
    """Return the length, the time and the weight, the last in centiseconds or centimetres."""
    return (
        sum_before(roads, directed_edge, position, wide(LENGTH)),
        sum_before(roads, directed_edge, position, wide(TIME)),
        sum_before(roads, directed_edge, position, wide(WEIGHT)) * roads.metric.weight_unit,
    )


@helper
def is_measured(roads: Roads, directed_edge: int, segment: int) -> bool:
    row = _sums_row(roads, directed_edge >> 1, segment + 1)
    return row >= 0 and roads.metric.is_measured[row] >> (directed_edge & 1) & 1 > 0


@helper
def _sums_row(roads: Roads, edge: int, point: int) -> int:
    first_sum = item(roads.metric.first_sum, edge)
    return first_sum - 1 + point - wide(roads.edges.span[edge, 0]) if first_sum else -1


@helper
def _time_share(roads: Roads, directed_edge: int, point: int) -> int:
    """Return the share of an edge's time that lies between its first point and another."""
    first, lengths = wide(roads.edges.span[directed_edge >> 1, 0]), roads.shapes.length_cm
    if point == first:
        return 0
    whole_cm = max(edge_total(roads, directed_edge, wide(LENGTH)), 1)
    even = WHOLE_SHARE * (item(lengths, point) - item(lengths, first)) // whole_cm
    excess = block_item(roads.metric.shares, 2 * point - 2 + (directed_edge & 1))
    return even + (excess >> 1 ^ -(excess & 1))


@helper
def _interpolated(vector: PackedVector, index: int, step: int, share: float) -> int:
    value = item(vector, index)
    return value + wide(share * (item(vector, index + step) - value) + 0.5) if share else value
