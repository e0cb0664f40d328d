"""`python -m benchmarks MAPS [NAME...]` runs some of the benchmarks, or the usual ones."""

import importlib
from pathlib import Path

import click

from arcway.base.folders import cache_folder

from .setting import Setting

NAMES = (
    "agreement",
    "protocol",
    "directions",
    "first_minute",
    "building",
    "serving",
    "traffic",
    "costings",
    "models",
    "isochrones",
    "hills",
    "fleet",
    "sizing",
    "hours",
    "analyses",
    "techniques",
    "partitioners",
    "vectors",
    "scale",
    "clutter",
)
ON_REQUEST = ("country",)


@click.command()
@click.argument("maps", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", type=click.Choice(NAMES + ON_REQUEST), nargs=-1)
@click.option("--rounds", default=3, show_default=True, help="More rounds give steadier figures.")
@click.option("--side", default=Setting.side, show_default=True, help="Towns along `country`.")
def main(maps: Path, names: tuple[str, ...], rounds: int, side: int) -> None:
    """Run Arcway beside OSRM on the maps in the folder MAPS. Let nothing else run meanwhile."""
    work = cache_folder() / "benchmarks"
    work.mkdir(parents=True, exist_ok=True)
    for name in names or NAMES:
        module = importlib.import_module(f".{name}", __package__)
        click.echo(f"{name}: {module.__doc__}")
        module.run(Setting(maps, work, rounds, side))


main(prog_name="python -m benchmarks")
