"""Kinds of argument that several sub-commands take."""

import difflib
import functools
import itertools
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import click

from arcway.base.files.dates import DATE_ORDERS
from arcway.base.files.point_tables import Reading
from arcway.base.files.text import read_lines

log = logging.getLogger("arcway")

Command = TypeVar("Command", bound=Callable[..., Any])

_MOST_LINES_OF_EV = 1000
# Click would take -8.61,41.15 for an option.
WITH_NEGATIVE_NUMBERS = {"ignore_unknown_options": True, "show_default": True}


THREADS = click.option("--threads", type=int, help="How many to work with.  [default: all cores]")
SCHEDULER = click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster.")
SHEET = click.option(
    "--sheet",
    "--layer",
    "sheet",
    metavar="NAME",
    help="Of a workbook or a GeoPackage.  [default: the first that fits]",
)
DATE_ORDER = click.option(
    "--date-order",
    type=click.Choice(DATE_ORDERS, case_sensitive=False),
    help="Of day, month and year in dates such as 02/06/2026.  [default: as the rows show]",
)


def list_option(
    flag: str, default: str | None = None, help: str = ""
) -> Callable[[Command], Command]:
    """Return an option whose value is a list with commas. Given again, it adds to that."""
    return click.option(
        flag,
        metavar="LIST",
        multiple=True,
        default=[default] if default else [],
        callback=lambda context, parameter, given: ",".join(given) or None,
        help=help,
    )


def _last_profile(context: click.Context, _: click.Parameter, given: Any) -> str | None:
    if len(set(given)) > 1:
        log.warning("This command works with one profile, and takes the last: %s.", given[-1])
    return given[-1] if given else None


PROFILE = click.option(
    "--profile",
    multiple=True,
    callback=_last_profile,
    help="Whose roads to use.  [default: the dataset's first]",
)
EXCLUDE = list_option("--exclude", help="Classes of road to stay off, such as toll,ferry.")
DETAILS = list_option("--details", help="Values of the roads to add, such as surface,road_class.")
ELEVATION = click.option(
    "--elevation",
    is_flag=True,
    default=None,
    help="Add heights, if the dataset was built with them.",
)


def _read_custom_model(context: click.Context, _: click.Parameter, given: str | None) -> str | None:
    """Return a name or JSON. A file is read here, as other machines may not have it."""
    if given is None:
        return None
    from arcway.costing.models.custom_model import built_in_models, model_text

    if given in built_in_models() or given.lstrip().startswith("{"):
        return given
    if not ({*given} & {*"./\\"} or os.path.isfile(given)):  # noqa: PTH113 - which never raises
        return given
    text = model_text(Path(given), {}).decode()
    if not text.lstrip().startswith(("{", "//")):
        raise click.BadParameter(f"{given} holds no model. Give a file with one JSON object.")
    return text


def _read_ev(context: click.Context, _: click.Parameter, given: str | None) -> str | None:
    """A file is read here, as other machines may not have it."""
    if given is None or not given.lower().endswith(".json"):
        return given
    return "".join(itertools.islice(read_lines(Path(given)), _MOST_LINES_OF_EV))


EV = click.option(
    "--ev",
    metavar="VEHICLE",
    callback=_read_ev,
    help="An electric vehicle, such as van,charge:0.5 or battery_kwh:60; or a JSON file.",
)


def cost_options(command: Command) -> Command:
    """Add the options of the model, the traffic, the time and the vehicle. They default to None."""
    when = "ISO 8601 in the map's local time, or now."
    options = [
        click.option(
            "--custom-model",
            metavar="NAME|FILE",
            callback=_read_custom_model,
            help="Your own costs: a JSON file, or a model's name such as shortest.",
        ),
        click.option(
            "--pace",
            "pace_kmh",
            metavar="KM/H",
            type=float,
            help="A walker's or a rider's own speed on the level.",
        ),
        click.option(
            "--no-traffic",
            "traffic",
            flag_value=False,
            default=None,
            help="Leave live traffic out.",
        ),
        click.option("--depart-at", metavar="TIME", help=when),
        click.option("--arrive-by", metavar="TIME", help="In place of --depart-at."),
        *(
            click.option(f"--{name}", metavar=unit, type=float, help="Of the vehicle.")
            for unit, names in (("METRES", "height width length"), ("TONNES", "weight axle-load"))
            for name in names.split()
        ),
        click.option("--hazmat", is_flag=True, default=None, help="It carries dangerous goods."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def read_point(text: str) -> tuple[float, float]:
    try:
        lon, lat = map(float, text.split(","))
    except ValueError:
        raise click.UsageError(f"'{text}' is no point. Write LON,LAT, as in -8.61,41.15.") from None
    return lon, lat


def refuse_options(context: click.Context, _: click.Parameter, words: Any) -> Any:
    """Check the arguments of a command that takes negative numbers."""
    for word in words:
        if word.startswith("--"):
            known = [name for option in context.command.params for name in option.opts]
            raise click.NoSuchOption(word, possibilities=difflib.get_close_matches(word, known))
    return words


def _read_columns(context: click.Context, _: click.Parameter, given: Any) -> dict[str, str]:
    if not all("=" in item for item in given):
        raise click.BadParameter("Write NAME=HEADER, as in weight=Minutes.")
    return dict(item.split("=", 1) for item in given)


def table_file_options(command: Command) -> Command:
    """Add `columns` and `encoding`."""
    command = click.option(
        "--column",
        "columns",
        metavar="NAME=HEADER",
        multiple=True,
        callback=_read_columns,
        help="Where a CSV file has a column under an unusual header.",
    )(command)
    return click.option("--encoding", help="Of a text file that is not Unicode.")(command)


def point_file_options(command: Command) -> Command:
    """Add `reading`, from the options for files of points."""

    @functools.wraps(command)
    def with_reading(encoding: Any, columns: Any, crs: Any, sheet: Any, **options: Any) -> Any:
        date_order = options.pop("date_order", None)  # which only the commands on traces have
        return command(reading=Reading(encoding, columns, crs, sheet, date_order), **options)

    meaning = "Of projected coordinates, such as EPSG:3067.  [default: the file's own, or degrees]"
    decorated: Any = click.option("--crs", help=meaning)(with_reading)
    return cast(Command, table_file_options(SHEET(decorated)))


def graph_file_options(command: Command) -> Command:
    """Add the options of `Digraph.read`."""
    command = click.option(
        "--directed/--undirected", default=True, help="Whether a graph's arcs run one way only."
    )(command)
    command = click.option(
        "--weighted/--unweighted", default=True, help="Whether to read a graph's weights."
    )(command)
    return table_file_options(command)
