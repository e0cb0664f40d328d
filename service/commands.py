"""The sub-commands that serve a dataset, or that answer as the service would."""

import hashlib
import sys
from pathlib import Path
from typing import Any

import click
import msgspec

from arcway.algorithms.techniques.queued_dijkstra import QUEUES
from arcway.algorithms.techniques.registry import AUTO, TECHNIQUES
from arcway.base.compiled.ahead import compile_behind, compiling_ahead
from arcway.base.errors import InputError
from arcway.base.folders import SAMPLE_MAP, cache_folder
from arcway.building import build
from arcway.cli.arguments import (
    DETAILS,
    ELEVATION,
    EV,
    EXCLUDE,
    PROFILE,
    WITH_NEGATIVE_NUMBERS,
    cost_options,
    list_option,
    read_point,
    refuse_options,
)
from arcway.dataset.manifest import GRAPH_MODE, read_manifest
from arcway.graph_router import GraphRouter

from .api import Api
from .handlers import HANDLERS
from .loaded_dataset import LoadedDataset
from .protocol.query import Query, read_options
from .server.launcher import refuse_unusable_address
from .server.launcher import serve as run_server
from .settings import Settings, load_settings
from .warm_up import for_all_services, for_the_first_view

_HOST = click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
_PORT = click.option("--port", type=int, help="The port to listen on.  [default: 5000]")
_TILE_URL = click.option(
    "--tile-url", metavar="URL", help="A background for the page: https://HOST/{z}/{x}/{y}.png"
)


@click.command()
@click.argument("dataset", metavar="DIR|MAP", required=False)
@_HOST
@_PORT
@click.option("--workers", type=int, help="Processes.  [default: one for each core]")
@click.option("--redis", metavar="URL", help="Cache answers in this Redis.")
@click.option("--no-cache", is_flag=True, help="Cache nothing.")
@click.option("--express", is_flag=True, default=None, help="Answer quick queries ahead of Flask.")
@list_option("--profile", help="What to build a MAP for, such as car,foot.  [default: car]")
@_TILE_URL
@click.option("--config", metavar="FILE", help="A TOML file of settings.")
def serve(config: str | None, no_cache: bool, profile: str | None, **flags: Any) -> None:
    """Serve a dataset over HTTP. A map is built first, in the cache folder."""
    settings = load_settings(config, {**flags, "cache": False if no_cache else None})
    refuse_unusable_address(settings)
    if profile and Path(settings.dataset).is_dir():
        raise click.UsageError(
            "--profile is for a map that is still to be built. A dataset serves all its profiles."
        )
    settings = _with_dataset(settings, profile=profile or "car")
    with compiling_ahead(["arcway.service.warm_up:precompile_all_services"], settings.dataset):
        api = Api(settings, for_all_services)
    run_server(api, has_all_kernels=True)


@click.command()
@_HOST
@_PORT
@_TILE_URL
def demo(**flags: Any) -> None:
    """Serve the bundled map of central Helsinki. Map data: OpenStreetMap contributors, ODbL."""
    settings = load_settings(given={**flags, "dataset": str(SAMPLE_MAP), "workers": 1})
    refuse_unusable_address(settings)
    # It starts with what the page shows first. The rest is compiled meanwhile, and afterwards.
    with compiling_ahead(["arcway.service.warm_up:precompile_the_page"]):
        settings = _with_dataset(settings, profile="car,bike,foot", techniques="all")
        api = Api(settings, for_the_first_view, is_demo=True)
    compile_behind("arcway.service.warm_up:precompile_the_rest", settings.dataset)
    run_server(api, has_all_kernels=False)


@click.command(context_settings=WITH_NEGATIVE_NUMBERS)
@click.argument("folder", metavar="DIR")
@click.argument(
    "points", metavar="LON,LAT LON,LAT...", nargs=-1, required=True, callback=refuse_options
)
@PROFILE
@click.option("--technique", default=AUTO, help=f"One of: {', '.join([AUTO, *TECHNIQUES])}.")
@click.option("--queue", help=f"For dijkstra: {', '.join(QUEUES)}.")
@click.option("--overview", default="simplified", help="simplified, full or false.")
@click.option("--geometries", default="polyline", help="polyline, polyline6 or geojson.")
@list_option("--annotations", default="false", help="true, or a list such as nodes,speed.")
@click.option("--steps", flag_value="true", default="false", help="Add instructions.")
@click.option("--alternatives", default="false", help="How many other routes to seek.")
@DETAILS
@ELEVATION
@EXCLUDE
@cost_options
@EV
@click.option("--search-space", flag_value="true", default="false", help="Count settled nodes.")
def route(folder: str, points: Any, profile: str | None, **options: str) -> None:
    """Print the route through the points, as the JSON that /route gives.

    On a dataset that was built from a plain graph, give the ids of two nodes.
    """
    if GRAPH_MODE in read_manifest(Path(folder)).modes.values():
        if len(points) != 2:
            raise click.UsageError("This dataset holds a plain graph. Give the ids of two nodes.")
        technique, queue = options["technique"], options["queue"]
        found = GraphRouter(folder).route(*points, technique=technique, queue=queue)
        body = msgspec.json.encode(found)
    else:
        places = list(map(read_point, points))
        given = {k: v for k, v in options.items() if v is not None}
        chosen, keywords = read_options("route", given)
        loaded = LoadedDataset(load_settings(given={"dataset": folder}))
        query = Query("route", loaded.profile_for(profile), places, chosen, keywords)
        body = HANDLERS["route"](loaded, query).body
    click.echo(msgspec.json.format(body) if sys.stdout.isatty() else body)


def _with_dataset(settings: Settings, **options: Any) -> Settings:
    """If the settings name a map, build it, or find that this was done before."""
    source = settings.dataset
    if "://" not in source and not Path(source).is_file():
        if not Path(source).exists():
            raise InputError(f"There is no {source}. Name a dataset's folder, or a map file.")
        return settings
    folder = build(source, _folder_for(source), **options)
    return msgspec.structs.replace(settings, dataset=str(folder))


def _folder_for(source: str) -> Path:
    name = source if "://" in source else str(Path(source).resolve())
    return cache_folder() / "datasets" / hashlib.sha256(name.encode()).hexdigest()[:16]
