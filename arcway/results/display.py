"""Results in a notebook: a small map, any heights and the first rows. Nothing is fetched."""

import html
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from arcway.base.arrays import F64

from .features import Features, Geometry, features_of
from .model import Table
from .tours import FleetPlan

_ROWS, _MOST_SHAPES, _MOST_VERTICES = 8, 2000, 400
_SIZE, _MARGIN = np.array([360, 240]), 8
_CHART_HEIGHT, _CHART_CORNERS = 110, np.array([[56, 90], [352, 12]])
_TOUR_COLOURS = "#2553d9", "#d9480f", "#2b8a3e", "#9c36b5", "#0c8599", "#c2255c", "#a37500"
_STYLES = {
    "Point": 'stroke-width="5"',
    "LineString": 'stroke-width="2.5" fill="none"',
    "Polygon": 'fill-opacity="0.2" fill-rule="evenodd"',
}


def html_of(result: Any) -> str:
    if isinstance(result, FleetPlan):
        return _plan_html(result)
    features = features_of(result, most=_ROWS) if isinstance(result, Table) else features_of(result)
    count = len(next(iter(features.columns.values())))
    if isinstance(result, Table):
        count = len(result.sources) * len(result.destinations)
    title = f"<b>{type(result).__name__}</b>: {count:,} row{'s' * (count != 1)}"
    drawn = _map(features.geometries or ())
    return f"<div><p>{title}</p>{drawn}{_height_profile(result)}{_table(features)}</div>"


def _plan_html(plan: FleetPlan) -> str:
    tours, stops, unassigned = (
        features_of(plan, rows) for rows in ("tours", "stops", "unassigned")
    )
    colour_of = dict(zip(tours.columns["vehicle"], itertools.cycle(_TOUR_COLOURS)))
    colours = [colour_of[each] for rows in (tours, stops) for each in rows.columns["vehicle"]]
    geometries = [each for rows in (tours, stops) for each in rows.geometries or ()]
    summary = plan["summary"]
    title = f"<b>FleetPlan</b>: {summary['routes']:,} tours, {summary['unassigned']:,} unassigned"
    tables = _table(tours) + (_table(unassigned) if summary["unassigned"] else "")
    return f"<div><p>{title}</p>{_map(geometries, colours)}{tables}</div>"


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


def _map(geometries: Sequence[Geometry], colours: Sequence[str] = ()) -> str:
    styles = itertools.chain((f' stroke="{colour}"' for colour in colours), itertools.repeat(""))
    drawn = [(shape, style) for shape, style in zip(geometries, styles, strict=False) if shape]
    drawn = drawn[:: len(drawn) // _MOST_SHAPES + 1]
    shapes = [(_STYLES[shape["type"]] + style, list(_runs(shape))) for shape, style in drawn]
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
        f'<path {style} d="{"".join(map(path, shape_runs))}"/>' for style, shape_runs in shapes
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_SIZE[0]}" height="{_SIZE[1]}" '
        'style="background:#f2f4f8" stroke="#2553d9" fill="#2553d9" stroke-linecap="round" '
        f'stroke-linejoin="round">{"".join(paths)}</svg>'
    )


def _height_profile(result: Any) -> str:
    if isinstance(result, list) and len(result) == 1:
        result = result[0]
    profile = getattr(getattr(result, "route", result), "elevation", None)
    if profile is None or np.isnan(profile.height_m).all():
        return ""
    points = np.column_stack([profile.distance_m, profile.height_m])
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    high = np.maximum(high, np.add(low, (1, 20)))  # so that level ground looks level
    (left, bottom), (right, top) = origin, corner = _CHART_CORNERS
    pixels = (origin + (points - low) / (high - low) * (corner - origin)).round(1)
    pixels = np.append(pixels[: -1 : len(pixels) // _MOST_VERTICES + 1], pixels[-1:], axis=0)
    known = np.flatnonzero(~np.isnan(pixels[:, 1]))
    areas = "".join(
        f"M{run[0, 0]},{bottom} {' '.join(f'{x},{y}' for x, y in run)}V{bottom}z"
        for run in np.split(pixels[known], np.flatnonzero(np.diff(known) > 1) + 1)
        if len(run)
    )
    labels = (
        (left - 5, top + 4, f"{high[1]:,.0f} m"),
        (left - 5, bottom, f"{low[1]:,.0f} m"),
        (right, bottom + 14, f"{high[0] / 1000:,.2f} km"),
    )
    texts = "".join(f'<text x="{x}" y="{y}">{text}</text>' for x, y, text in labels)
    return (
        f'<br><svg xmlns="http://www.w3.org/2000/svg" width="{_SIZE[0]}" height="{_CHART_HEIGHT}" '
        'role="img" aria-label="Height profile" style="background:#f2f4f8;font:11px sans-serif" '
        f'text-anchor="end" fill="#5b667a"><path stroke="#2553d9" fill="#c9d5f6" d="{areas}"/>'
        f"{texts}</svg>"
    )


def _runs(geometry: dict[str, Any]) -> Iterator[F64]:
    given = geometry["coordinates"]
    for coordinates in given if geometry["type"] == "Polygon" else [given]:
        run = np.array(coordinates, np.float64, ndmin=2)[:, :2]
        yield np.append(run[: -1 : len(run) // _MOST_VERTICES + 1], run[-1:], axis=0)
