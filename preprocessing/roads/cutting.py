"""Cutting ways where they meet."""

import numpy as np

from arcway.base.arrays import I64, AnyArray, places_among, sorted_distinct


def spans_between_junctions(node_id: I64, first_point: AnyArray, *cut_at_id: I64) -> I64:
    """Return the first and the last point of each stretch that no junction interrupts.

    The ways' points lie one way after the other. A junction is a node that occurs twice, or
    one of `cut_at_id`.
    """
    ordered = np.sort(node_id)
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    junction_id = sorted_distinct(np.concatenate([shared, *cut_at_id]))
    is_junction = np.zeros(len(node_id), np.bool_)
    is_junction[places_among(node_id, junction_id)[0]] = True
    is_junction[first_point[:-1]] = is_junction[first_point[1:] - 1] = True
    starts, ends = is_junction.copy(), is_junction
    starts[first_point[1:] - 1] = ends[first_point[:-1]] = False
    return np.column_stack([np.flatnonzero(starts), np.flatnonzero(ends)])
