"""The `bench` sub-command."""

import json
from pathlib import Path
from typing import Any

import click

from arcway.cli.arguments import PROFILE
from arcway.dataset.reader import Dataset
from arcway.snapshot.indexed_graph import IndexedGraph
from arcway.snapshot.profile_names import resolve_profile

from .comparison import compare
from .ranks import new_figure, plot_ranks

_COLUMNS = {
    "query_us": ("query µs", "{:,.2f}"),
    "path_us": ("with path", "{:,.1f}"),
    "speedup": ("speed-up", "{:,.1f}"),
    "settled": ("settled", "{:,.0f}"),
    "lookups": ("look-ups", "{:,.0f}"),
    "build_s": ("build s", "{:,.1f}"),
    "bytes": ("bytes", "{:,}"),
    "mismatches": ("mismatches", "{:,}"),
}


@click.command(context_settings={"show_default": True})
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@PROFILE
@click.option("--queries", type=click.IntRange(1), default=1000, help="Random pairs of nodes.")
@click.option("--seed", type=click.IntRange(0), default=1, help="Of the random pairs.")
@click.option("--plot", metavar="FILE", type=Path, help="Plot time by Dijkstra rank: PNG or SVG.")
def bench(
    folder: Path, as_json: bool, profile: str | None, queries: int, seed: int, plot: Path | None
) -> None:
    """Time every technique of a dataset, and check each answer against Dijkstra's."""
    dataset, figure = Dataset(folder), plot and new_figure()
    indexed_graph = IndexedGraph(dataset, resolve_profile(profile, dataset.manifest.modes))
    report = compare(indexed_graph, queries, seed)
    click.echo(json.dumps(report, indent=2) if as_json else _as_text(report))
    if plot:
        plot_ranks(figure, indexed_graph, seed, plot)
    rows = report["techniques"] | report["queues"]
    if wrong := [name for name, row in rows.items() if row["mismatches"]]:
        raise click.ClickException(f"These differ from Dijkstra's algorithm: {', '.join(wrong)}.")


def _as_text(report: dict[str, Any]) -> str:
    lines = ["{profile}: {nodes:,} nodes, {arcs:,} arcs, {queries:,} queries".format(**report)]
    for title, rows in (("technique", report["techniques"]), ("queue", report["queues"])):
        columns = {key: _COLUMNS[key] for key in _COLUMNS if key in next(iter(rows.values()))}
        lines += ["", f"{title:<14}" + "".join(f"{name:>12}" for name, _ in columns.values())]
        for name, row in rows.items():
            cells = (form.format(row[key]) for key, (_, form) in columns.items())
            lines.append(f"{name:<14}" + "".join(f"{cell:>12}" for cell in cells))
    return "\n".join(lines)
