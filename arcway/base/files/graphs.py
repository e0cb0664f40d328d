"""Reading weighted graphs: the DIMACS format, and edge lists."""

import itertools
import re
from array import array
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcway.base.arrays import F64, AnyArray
from arcway.base.errors import InputError

from .edge_lists import read_edge_list
from .text import read_lines

_NAME = re.compile(r".*\.(gr|csv|tsv|txt|edges|edgelist)(\.gz|\.bz2)?", re.IGNORECASE)
_DIMACS_PROBLEM = re.compile(r"\s*p\s+sp\s", re.IGNORECASE)
_MOST_ISOLATED_NODES = 10_000_000


class GraphFile(NamedTuple):
    sources: AnyArray
    targets: AnyArray
    weights: F64 | None
    nodes: AnyArray | None = None
    coordinates: F64 | None = None


def has_graph_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name))


def read_graph(
    path: Path, encoding: str | None, columns: Mapping[str, str] | None, weighted: bool
) -> GraphFile:
    is_dimacs = ".gr" in map(str.lower, path.suffixes[-2:])
    if not is_dimacs and path.is_file():
        is_dimacs = any(
            map(_DIMACS_PROBLEM.match, itertools.islice(read_lines(path, encoding), 99))
        )
    if not is_dimacs:
        return GraphFile(*read_edge_list(path, encoding, columns, weighted))
    graph = _read_dimacs(path, encoding)
    return graph if weighted else graph._replace(weights=None)


def _read_dimacs(path: Path, encoding: str | None) -> GraphFile:
    sizes, arcs = _dimacs_records(path, encoding, "a", "a FROM TO WEIGHT")
    if len(sizes) != 2 or not 0 < sizes[0] <= 2 * len(arcs) + _MOST_ISOLATED_NODES:
        raise InputError(f"{path} needs a line 'p sp NODES ARCS', with the graph's true size.")
    if len(arcs) != sizes[1]:
        raise InputError(
            f"{path} announces {sizes[1]:,} arcs and holds {len(arcs):,}. "
            "It may be truncated: copy it again, or mend its 'p' line."
        )
    ends = _node_numbers(arcs[:, :2], sizes[0], path)
    nodes = np.arange(1, sizes[0] + 1)
    return GraphFile(ends[:, 0], ends[:, 1], arcs[:, 2], nodes, _coordinates(path, len(nodes)))


def _coordinates(graph_path: Path, node_count: int) -> F64 | None:
    """Read the .co file beside the graph, which counts millionths of a degree."""
    stem = re.sub(r"\.gr(\.\w+)?$", "", graph_path.name, flags=re.IGNORECASE)
    for path in (graph_path.with_name(f"{stem}.co{end}") for end in ("", ".gz", ".bz2")):
        if path.is_file():
            _, rows = _dimacs_records(path, encoding=None, letter="v", form="v NODE X Y")
            coordinates = np.full((node_count, 2), np.nan)
            coordinates[_node_numbers(rows[:, 0], node_count, path) - 1] = rows[:, 1:] / 1e6
            if np.isnan(coordinates).any():
                raise InputError(f"{path} lacks some nodes. Complete it, or take it away.")
            return coordinates
    return None


def _dimacs_records(
    path: Path, encoding: str | None, letter: str, form: str
) -> tuple[list[int], F64]:
    """Return the numbers of the 'p' line, and a row for each line that starts with the letter."""
    sizes, values = [], array("d")
    for number, line in enumerate(read_lines(path, encoding), 1):
        kind, *words = line.lower().split() or ["c"]
        try:
            if kind == letter:
                first, second, third = words
                values.extend((int(first), int(second) if kind == "a" else float(second)))
                values.append(float(third))
            elif kind == "p":
                sizes = [int(word) for word in words if not word.isalpha()]
            elif not kind.startswith(("c", "#", "%")):
                raise ValueError
        except (ValueError, OverflowError):
            raise InputError(
                f"Cannot read line {number} of {path}: {line.strip()[:60]!r}. Its form is '{form}'."
            ) from None
    return sizes, np.array(values).reshape(-1, 3)


def _node_numbers(values: F64, node_count: int, path: Path) -> AnyArray:
    if len(strays := values[(values < 1) | (values > node_count)]):
        raise InputError(
            f"{path} names node {strays[0]:.0f}, but DIMACS nodes run from 1 to the number on the "
            f"'p' line, which is {node_count:,}."
        )
    return values.astype(np.int64)
