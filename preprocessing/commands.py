"""The sub-commands that make a dataset, or change its speeds."""

import time
from pathlib import Path
from typing import Any

import click

from arcway.algorithms.techniques.registry import DEFAULT_TECHNIQUES, TECHNIQUES
from arcway.base.files.layers import TOLERANCE_M
from arcway.base.progress import new_progress
from arcway.cli.arguments import (
    DATE_ORDER,
    PROFILE,
    SCHEDULER,
    SHEET,
    THREADS,
    graph_file_options,
    list_option,
    point_file_options,
    table_file_options,
)
from arcway.dataset.manifest import GRAPH_MODE
from arcway.dataset.summary import describe

from . import pipeline
from .traffic import apply_traffic, clear_traffic

_INDEXED = ", ".join(name for name, technique in TECHNIQUES.items() if not technique.always_built)


@click.command(context_settings={"show_default": True})
@click.argument("source", metavar="MAP")
@click.option("-o", "--output", metavar="DIR", type=Path, required=True, help="Where to write.")
@click.option(
    "--profile",
    default=["car"],
    multiple=True,
    help="Built-in names or TOML files, comma-separated.",
)
@list_option("--techniques", default=DEFAULT_TECHNIQUES, help=f"all, or some of: {_INDEXED}.")
@click.option(
    "--speeds", metavar="FILE", type=Path, multiple=True, help="CSV of from node, to node and km/h."
)
@click.option(
    "--typical-speeds", metavar="FILE", type=Path, help="CSV of speeds by the time of the week."
)
@click.option(
    "--models",
    metavar="NAME|FILE",
    multiple=True,
    help="Custom models to prepare: built-in names or JSON files, comma-separated.",
)
@click.option(
    "--elevation",
    metavar="PATH|download",
    multiple=True,
    help="Heights of the ground: SRTM .hgt or GeoTIFF files, a folder of them, or a download.",
)
@click.option(
    "--chargers",
    metavar="FILE",
    type=Path,
    help="Charging stations beside the map's: lon, lat, power_kw, and optionally name and plugs.",
)
@THREADS
@SCHEDULER
@click.option(
    "--memory",
    metavar="GB",
    type=float,
    help="The most to plan for.  [default: what the machine has]",
)
@click.option("--cells", type=int, help="Cells of the partition.")
@click.option("--landmarks", type=int, help="Landmarks for alt.")
@click.option("--transit-nodes", type=int, help="Transit nodes for tnr.")
@click.option("--levels", type=int, help="Levels of the partition for ml-arcflags and sharc.")
@click.option(
    "--layer", metavar="NAME", help="Of a GeoPackage.  [default: the only one with lines]"
)
@click.option("--crs", help="Of a layer of lines, such as EPSG:3067.  [default: the file's own]")
@click.option(
    "--tolerance",
    "tolerance_m",
    metavar="METRES",
    default=TOLERANCE_M,
    help="Lines join where their vertices are this close.",
)
@graph_file_options
def build(output: Path, **options: Any) -> None:
    """Build a dataset from an OpenStreetMap file or its URL, a layer of lines, or a graph."""
    started, plan, progress = time.perf_counter(), pipeline.make_plan(**options), new_progress()
    manifest = pipeline.run(plan, output, progress)
    click.echo(describe(manifest))
    click.echo("\nTime:")
    for stage, seconds in {**progress.seconds, "in all": time.perf_counter() - started}.items():
        click.echo(f"  {stage:<24}{seconds:>10.1f} s")
    if progress.reused:
        click.echo(f"Kept from an earlier build: {', '.join(progress.reused)}")
    if GRAPH_MODE in manifest.modes.values():
        click.echo(f"\nAsk it with: arcway route {output} FROM TO")
    else:
        click.echo(f"\nServe it with: arcway serve {output}")


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("files", metavar="FILE...", type=Path, nargs=-1)
@click.option(
    "--expires",
    metavar="MINUTES",
    type=float,
    help="How long the speeds hold.  [default: until they are replaced]",
)
@click.option("--clear", is_flag=True, help="End the live traffic.")
@SHEET
@table_file_options
def traffic(
    folder: Path, files: tuple[Path, ...], expires: float | None, clear: bool, **how: Any
) -> None:
    """Replace a dataset's live traffic by a CSV file of from node, to node and km/h.

    A speed of 0 closes the road. Running servers follow.
    """
    if clear == bool(files) or (clear and expires is not None):
        raise click.UsageError("Give either a file of speeds, or --clear alone.")
    if clear:
        click.echo("The traffic is cleared." if clear_traffic(folder) else "There was no traffic.")
        return
    state = apply_traffic(folder, list(files), expires, progress=new_progress(), **how)
    if not state.matched_rows:
        click.echo("The feed holds no speeds, so there is no live traffic now.")
        return
    until = f"for {expires:g} minutes" if expires else "until it is replaced or cleared"
    click.echo(f"{state.matched_rows:,} of {state.rows:,} rows name a road. They hold {until}.")


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("traces", metavar="TRACES...", type=Path, nargs=-1, required=True)
@click.option("-o", "--output", metavar="FILE", type=Path, required=True, help="Where to write.")
@PROFILE
@THREADS
@DATE_ORDER
@point_file_options
def learn(**options: Any) -> None:
    """Learn typical speeds from GPS traces, for `build --typical-speeds`.

    TRACES are GPX files, CSV files with the columns trip, time, lon and lat, or folders of them.
    """
    from .learning import job  # it loads all kinds of query, which a build does without

    click.echo(job.learn(progress=new_progress(), **options).describe())
    click.echo(f"\nUse them with: arcway build MAP -o DIR --typical-speeds {options['output']}")
