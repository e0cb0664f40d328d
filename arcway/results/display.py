"""Results in a notebook: a small map and the first rows, with nothing from the network."""

import html
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from arcway.base.arrays import F64

from .features import Features, features_of
from .model import Table

_ROWS, _MOST_SHAPES, _MOST_VERTICES = 8, 2000, 400
_SIZE, _MARGIN = np.array([360, 240]), 8
_STYLES = {
    "Point": 'stroke-width="5"',
    "LineString": 'stroke-width="2.5" fill="none"',
    "Polygon": 'fill-opacity="0.2" fill-rule="evenodd"',
}


def html_of(result: Any) -> str:
    features = features_of(result, most=_ROWS) if isinstance(result, Table) else features_of(result)
    count = len(next(iter(features.columns.values())))
    if isinstance(result, Table):
        count = len(result.sources) * len(result.destinations)
    title = f"<b>{type(result).__name__}</b>: {count:,} row{'s' * (count != 1)}"
    return f"<div><p>{title}</p>{_map(features)}{_table(features)}</div>"


def _table(features: Features) -> str:
    columns = (
        features.columns if features.labels is None else {"": features.labels} | features.columns
    )
    head = "".join(f"<th>{html.escape(name)}</th>" for name in columns)
    rows = zip(*(column[:_ROWS] for column in columns.values()), strict=True)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _cell(value: Any) -> str:
    text = f"{round(value, 2):,}" if isinstance(value, float) else str(value)
    return f"<td>{html.escape(text)}</td>"


def _map(features: Features) -> str:
    drawn = list(filter(None, features.geometries or ()))
    drawn = drawn[:: len(drawn) // _MOST_SHAPES + 1]
    shapes = [(geometry["type"], list(_runs(geometry))) for geometry in drawn]
    if not (runs := [run for _, shape_runs in shapes for run in shape_runs]):
        return ""
    low, high = np.concatenate(runs).min(axis=0), np.concatenate(runs).max(axis=0)
    stretch = np.array([math.cos(math.radians(low[1])), -1])
    scale = stretch * np.min(
        (_SIZE - 2 * _MARGIN) / np.maximum(np.abs((high - low) * stretch), 1e-6)
    )

    def path(run: F64) -> str:
        pixels = ((run - (low + high) / 2) * scale + _SIZE / 2).round(1).tolist()
        return "M" + " ".join(f"{x},{y}" for x, y in pixels) + "h0"

    paths = (
        f'<path {_STYLES[kind]} d="{"".join(map(path, shape_runs))}"/>'
        for kind, shape_runs in shapes
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_SIZE[0]}" height="{_SIZE[1]}" '
        'style="background:#f2f4f8" stroke="#2553d9" fill="#2553d9" stroke-linecap="round" '
        f'stroke-linejoin="round">{"".join(paths)}</svg>'
    )


def _runs(geometry: dict[str, Any]) -> Iterator[F64]:
    given = geometry["coordinates"]
    for coordinates in given if geometry["type"] == "Polygon" else [given]:
        run = np.array(coordinates, np.float64, ndmin=2)
        yield np.append(run[: -1 : len(run) // _MOST_VERTICES + 1], run[-1:], axis=0)
