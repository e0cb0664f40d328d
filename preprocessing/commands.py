"""The `build` sub-command."""

import sys
import time
from pathlib import Path

import click

from arcway.dataset.summary import describe
from arcway.techniques.registry import DEFAULT_TECHNIQUES, TECHNIQUES

from . import pipeline
from .indexes.workshop import IndexSizes
from .progress import Progress, ProgressBars

_INDEXED = ", ".join(name for name, technique in TECHNIQUES.items() if not technique.always_built)


@click.command(context_settings={"show_default": True})
@click.argument("source", metavar="MAP")
@click.option("-o", "--output", metavar="DIR", type=Path, required=True, help="Where to write.")
@click.option("--profile", default="car", help="Built-in names or TOML files, comma-separated.")
@click.option("--techniques", default=DEFAULT_TECHNIQUES, help=f"all, or some of: {_INDEXED}.")
@click.option("--threads", type=int, help="[default: all cores]")
@click.option("--cells", type=int, help="Cells of the partition.")
@click.option("--landmarks", type=int, help="Landmarks for alt.")
@click.option("--transit-nodes", type=int, help="Transit nodes for tnr.")
@click.option("--levels", type=int, help="Levels of the partition for ml-arcflags and sharc.")
def build(
    source: str, output: Path, profile: str, techniques: str, threads: int | None, **sizes: int
) -> None:
    """Build a dataset from an OpenStreetMap file or its URL."""
    started = time.perf_counter()
    plan = pipeline.make_plan(source, profile, techniques, threads, IndexSizes(**sizes))
    progress = ProgressBars() if sys.stderr.isatty() else Progress()
    click.echo(describe(pipeline.run(plan, output, progress)))
    click.echo("\nTime:")
    for stage, seconds in {**progress.seconds, "in all": time.perf_counter() - started}.items():
        click.echo(f"  {stage:<24}{seconds:>10.1f} s")
    if progress.reused:
        click.echo(f"Kept from an earlier build: {', '.join(progress.reused)}")
    click.echo(f"\nServe it with: arcway serve {output}")
