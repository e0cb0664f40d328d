"""The `arcway` command. A sub-command's module is imported only when it runs."""

import atexit
import gc
import importlib
import logging
import sys
from typing import Any

import click

from arcway.base.errors import ArcwayError
from arcway.base.version import __version__

_COMMANDS = {
    "demo": ("arcway.service.commands", "Serve the bundled map of central Helsinki."),
    "build": ("arcway.preprocessing.commands", "Build a dataset from a map."),
    "serve": ("arcway.service.commands", "Serve a dataset over HTTP."),
    "traffic": ("arcway.preprocessing.commands", "Apply live speeds to a dataset, or end them."),
    "learn": ("arcway.preprocessing.commands", "Learn typical speeds from GPS traces."),
    "route": ("arcway.service.commands", "Print the route through some points."),
    "batch": ("arcway.cli.batch.commands", "Route each row of a file."),
    "table": ("arcway.cli.batch.commands", "Write the table between the points of a file."),
    "match": ("arcway.cli.batch.commands", "Write the ways that GPS traces took."),
    "isochrone": (
        "arcway.cli.batch.commands",
        "Write the areas within a time or distance of points.",
    ),
    "optimize": ("arcway.cli.fleet.commands", "Plan a fleet's tours from a sheet of stops."),
    "export": ("arcway.cli.batch.commands", "Write a dataset's roads for a GIS."),
    "paths": ("arcway.cli.paths", "Print shortest distances in any weighted graph."),
    "bench": ("arcway.cli.bench.commands", "Compare the techniques of a dataset."),
    "info": ("arcway.cli.datasets", "Say what a dataset holds."),
    "verify": ("arcway.cli.datasets", "Check that a dataset is whole."),
    "rollback": ("arcway.cli.datasets", "Go back to a dataset's previous version."),
}
_OBJECTS_PER_COLLECTION = 100_000


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        if cmd_name not in _COMMANDS:
            return None
        return getattr(importlib.import_module(_COMMANDS[cmd_name][0]), cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in _COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        # Numba's many objects live to the end, and the collector would walk them again and again.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)
        try:
            return super().invoke(ctx)
        except ArcwayError as error:
            raise click.ClickException(str(error)) from error
        except MemoryError as error:
            raise click.ClickException("Out of memory. Use a smaller input, or more.") from error


class _ToStandardError(logging.Handler):
    """Looks the stream up for each line, because a progress bar stands in for it meanwhile."""

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr, flush=True)


_HANDLER = _ToStandardError()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="arcway")
def main() -> None:
    """Exact routes on OpenStreetMap's roads."""
    log = logging.getLogger("arcway")
    log.addHandler(_HANDLER)
    log.setLevel(logging.INFO)
