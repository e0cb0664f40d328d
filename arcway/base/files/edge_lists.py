"""Reading a graph from a CSV file with a row for each arc."""

import functools
import logging
import re
from array import array
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from arcway.base.arrays import F64, AnyArray
from arcway.base.errors import InputError

from .columns import Column, bare, is_measure, is_row_id
from .numbers import is_number
from .tables import Table

log = logging.getLogger("arcway")

_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")  # as it would be printed again
_NO_LOOP = re.compile(r"|-|0([.,]0*)?(e\+0+)?|inf|nan?", re.IGNORECASE)  # on a matrix's diagonal
_LEAST_SAMPLED_ROWS = 1900  # of a long file


def _end_column(mate: str, *names: str) -> Column:
    return Column(
        tuple(name + end for end in ("", "nodeid", "node", "id") for name in names), mate=mate
    )


_COLUMNS = {
    "source": _end_column(
        "target", "source", "from", "tail", "src", "origin", "start", "u", "node1", "row"
    ),
    "target": _end_column(
        "source", "target", "to", "head", "dst", "destination", "end", "v", "node2", "col"
    ),
    "weight": Column(("weight", "cost", "w"), is_number=True, is_required=False),
    "reverse": Column((), is_number=True, is_required=False),
}


def read_edge_list(
    path: Path, encoding: str | None, columns: Mapping[str, str] | None, weighted: bool
) -> tuple[AnyArray, AnyArray, F64]:
    """Return the arcs' sources, targets and weights."""
    check = functools.partial(_refuse_matrix, path)
    table = Table(path, _COLUMNS, encoding, columns, by_position=True, check=check)
    if weighted and "weight" not in table.place:
        _adopt_weights(table)
    _adopt_reverse_weights(table)
    if not table.header:
        _tell_guesses(table)
    is_two_way = "reverse" in table.place
    has_weights = is_two_way or (weighted and "weight" in table.place)
    ids: dict[str, str] = {}  # so that each id is held once
    ends, weights = [], array("d")
    for row in table:
        try:
            pair = [ids.setdefault(text := table.text(row, k), text) for k in ("source", "target")]
            arcs = [(pair, table.number(row, "weight") if has_weights else 1)]
            if is_two_way:
                arcs.append((pair[::-1], table.number(row, "reverse")))
        except ValueError as error:
            raise table.fault(row, error) from None
        for arc_ends, weight in arcs:
            if weight >= 0 or not is_two_way:
                ends += arc_ends
                weights.append(weight if weighted else 1)
    if not ends:
        raise InputError(f"{path} holds no arcs. Give a row of source, target and weight for each.")
    are_numbers = all(map(_WHOLE_NUMBER.fullmatch, ids))
    pairs = np.array(ends, object).astype(np.int64 if are_numbers else object).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1], np.array(weights)


def _tell_guesses(table: Table) -> None:
    if table.width > len(table.place):
        log.warning(
            "%s has %d columns and no header. The first are taken for: %s. "
            "If that is wrong, give it a header.",
            *(table.path, table.width, ", ".join(table.place)),
        )
    first, *others = (row.cells[:2] for row in table.first_rows)
    is_apart = others and {cell for row in others for cell in row}.isdisjoint(first)
    if is_apart and "weight" not in table.place and not any(map(is_number, first)):
        log.warning(
            "The first row of %s is taken for an arc, from %r to %r. If it is a header, write "
            "source,target there.",
            *(table.path, *first),
        )


def _adopt_weights(table: Table) -> None:
    header = table.header
    others = [p for p, name in enumerate(header) if name and p not in table.place.values()]
    if not others:
        return
    candidates = [place for place in others if not is_row_id(header[place])]
    if len(candidates) != 1:
        raise InputError(
            f"Which column of {table.path} holds the weights? Name it weight, or pass "
            f"--column weight=HEADER with one of: {', '.join(header[p] for p in others)}. "
            "If none does, pass --unweighted."
        )
    if not is_measure(name := header[candidates[0]]):
        log.warning(
            "Taking the column %r of %s as weight. If it is none, pass --unweighted.",
            *(name.strip(), table.path),
        )
    table.adopt("weight", candidates[0])


def _adopt_reverse_weights(table: Table) -> None:
    """pgRouting has a row for both directions, and a negative cost where one is closed."""
    if table.header and "weight" in table.place and "reverse" not in table.place:
        wanted = f"reverse{bare(table.header[table.place['weight']])}"
        for place, name in enumerate(table.header):
            if bare(name) == wanted:
                table.adopt("reverse", place)


def _refuse_matrix(path: Path, rows: list[list[str]]) -> None:
    cells = [[cell.strip() for cell in row] for row in rows]
    has_header = cells and any(bare(cell) in _COLUMNS["source"].names for cell in cells[0])
    below = [] if has_header else cells[1:]  # a title, or the nodes' names
    unlabelled = [row[1:] for row in cells] if not any(is_number(r[0]) for r in cells) else []
    if any(
        _is_labelled_matrix(grid) or _is_bare_matrix(grid) for grid in (cells, below, unlabelled)
    ):
        raise InputError(
            f"{path} looks like an adjacency matrix. Give an edge list under the header "
            "source,target,weight, or in Python pass the matrix to Digraph.from_sparse."
        )


def _is_labelled_matrix(rows: list[list[str]]) -> bool:
    """Its first row names the nodes as its first column does."""
    if len(rows) < 3 or not _is_square(rows[1:], len(rows[1]) - 1):
        return False
    labels, (corner, *_) = [row[0] for row in rows[1:]], rows[0]
    has_corner = len(rows[0]) == len(rows[1])
    is_header = not (has_corner and is_number(corner))
    return is_header and rows[0][has_corner:][: len(labels)] == labels


def _is_bare_matrix(rows: list[list[str]]) -> bool:
    if len(rows) < 3 or not _is_square(rows, len(rows[0])):
        return False
    if not all(is_number(cell) or _NO_LOOP.fullmatch(cell) for row in rows[:9] for cell in row):
        return False
    has_no_loops = all(_NO_LOOP.fullmatch(row[place]) for place, row in enumerate(rows))
    is_symmetric = all(rows[a][b] == rows[b][a] for a in range(3) for b in range(3))
    has_no_loops |= is_symmetric and len({row[place] for place, row in enumerate(rows)}) == 1
    return has_no_loops or len(rows) > 5 or all(set(row) <= {"0", "1"} for row in rows)


def _is_square(rows: list[list[str]], size: int) -> bool:
    has_size = len(rows) == size or _LEAST_SAMPLED_ROWS < len(rows) < size
    return has_size and len(set(map(len, rows))) == 1
