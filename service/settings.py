"""The service's settings. config/service.toml holds their defaults and explains each."""

import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, Struct

from arcway.base.errors import InputError
from arcway.base.files.toml import checked, read_toml
from arcway.base.folders import config_folder

_PREFIX = "ARCWAY_"
_OTHER_VARIABLES = ("cache_dir", "config")
_SWITCHES = {"yes": "true", "on": "true", "no": "false", "off": "false"}

Count = Annotated[int, Meta(ge=1)]
Amount = Annotated[float, Meta(gt=0)]


class Settings(Struct, frozen=True):
    dataset: str
    host: str
    port: Annotated[int, Meta(ge=0, le=65535)]
    workers: Annotated[int, Meta(ge=0, le=1024)]
    threads: Annotated[int, Meta(ge=1, le=1024)]
    solvers: Annotated[int, Meta(ge=1, le=1024)]
    connections: Annotated[int, Meta(ge=2, le=100_000)]
    express: bool
    reload: bool
    keep_alive_s: Count
    cache: bool
    redis: str
    redis_timeout_s: Amount
    cache_ttl_s: Count
    cache_max_entry_bytes: Count
    cache_memory_bytes: Count
    cache_min_cost_ms: Annotated[float, Meta(ge=0)]
    metric_cache_bytes: Annotated[int, Meta(ge=0)]

    api_keys: str | list[str]
    rate_limit: Annotated[int, Meta(ge=0)]
    rate_period_s: Count
    proxies: Annotated[int, Meta(ge=0)]
    access_log: bool
    log_coordinates: bool

    page: bool
    tile_url: str
    tile_attribution: str

    max_snap_distance_m: Amount
    max_route_points: Count
    max_nearest_results: Count
    max_table_points: Count
    max_table_cells: Count
    max_match_points: Count
    max_trip_points: Count
    max_optimize_tasks: Count
    max_optimize_vehicles: Count
    max_optimize_s: Amount
    max_alternatives: Annotated[int, Meta(ge=0)]
    max_isochrones: Count
    max_isochrone_minutes: Amount
    max_isochrone_meters: Amount
    max_polygon_vertices: Count
    max_closed_ways: Count
    max_search_sample: Count
    max_search_work: Count
    max_query_s: Amount
    max_url_bytes: Annotated[int, Meta(ge=1, le=1_000_000)]
    max_body_bytes: Count
    max_json_depth: Annotated[int, Meta(ge=3, le=100)]

    @property
    def keys(self) -> list[str]:
        listed = self.api_keys.split(",") if isinstance(self.api_keys, str) else self.api_keys
        return [key.strip() for key in listed if key.strip()]


def load_settings(
    config: str | os.PathLike[str] | None = None, given: Mapping[str, Any] | None = None
) -> Settings:
    """Lay the file over the defaults, the environment over that, and on top what is `given`."""
    values = read_toml(config_folder() / "service.toml")
    config = config or os.environ.get(f"{_PREFIX}CONFIG")
    layers = {
        str(config): read_toml(Path(config)) if config else {},
        f"the {_PREFIX}* variables": _from_environment(values),
        "the options": {key: value for key, value in (given or {}).items() if value is not None},
    }
    for origin, layer in layers.items():
        values |= layer
        settings = checked(values, Settings, origin)
    return settings


def _from_environment(defaults: Mapping[str, Any]) -> dict[str, Any]:
    values = {}
    for variable, text in os.environ.items():
        key = variable.removeprefix(_PREFIX).lower()
        # Kubernetes sets ARCWAY_PORT=tcp://... and more for a service that is named arcway.
        if not variable.startswith(_PREFIX) or not text or text.startswith("tcp://"):
            continue
        if key in defaults:
            is_switch = isinstance(defaults[key], bool)
            values[key] = _SWITCHES.get(text.lower(), text) if is_switch else text
        elif key not in _OTHER_VARIABLES:
            for close in difflib.get_close_matches(key, defaults, n=1, cutoff=0.75):
                raise InputError(
                    f"{variable} is no setting. Did you mean {_PREFIX}{close.upper()}?"
                )
    return values
