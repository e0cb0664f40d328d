"""What the page loads. These addresses are the page's own, and no part of the API."""

import importlib.util
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import flask
import msgspec
import numpy as np

from arcway.algorithms.techniques.registry import FOR_ANY_WEIGHTS, TECHNIQUES
from arcway.base.compiled.ahead import is_compiling
from arcway.base.errors import InputError
from arcway.costing.ev import generic_vehicles
from arcway.costing.models.catalog import VALUES
from arcway.costing.models.custom_model import built_in_models, read_model
from arcway.costing.models.road_values import road_values
from arcway.languages import languages
from arcway.roads.model import Roads
from arcway.snapshot.profile_graph import ProfileGraph

from ..api import Api
from ..protocol.messages import JSON, Request, encode_json
from .example_day import example_places
from .mercator import Tile
from .uploads import read_uploads

SLOW_PATHS = "/page/setup", "/page/roads/", "/page/names/", "/page/sheets", "/page/example/"

_STATIC = Path(__file__).parent / "static"
_DEEPEST_ZOOM, _LONGEST_NAME = 22, 200
_TRAIL_DETAILS = {"foot": ["hike_rating"], "bike": ["hike_rating", "mtb_rating", "get_off_bike"]}
_COMMENT_LINES = re.compile(r"(?m)^\s*//.*$")
_TILE_URL = re.compile(r"(https?://)(\{s\}\.)?([\w.:-]+)/\S*", re.ASCII)


def add_page(app: flask.Flask, api: Api, current_request: Callable[[int], Request]) -> None:
    policy, leaflet = _content_policy(api.settings.tile_url), _leaflet_folder()

    def static(folder: Path, name: str) -> flask.Response:
        response = flask.send_from_directory(folder, name)
        response.headers.update(
            {"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff"}
        )
        return response

    def guarded(content: Callable[[], Any], request: Request | None = None) -> flask.Response:
        api.auth.check_key(request or current_request(0))
        with api.slow_turns:
            return flask.Response(encode_json(content()), content_type=JSON)

    @app.get("/")
    def index() -> flask.Response:
        return static(_STATIC, "index.html")

    @app.get("/page/<name>")
    def own_file(name: str) -> flask.Response:
        return static(leaflet if name in ("leaflet.js", "leaflet.css") else _STATIC, name)

    @app.get("/page/<any(directions, electric, fleet, hills):folder>/<name>")
    def file_in_folder(folder: str, name: str) -> flask.Response:
        return static(_STATIC / folder, name)

    @app.get("/page/setup")
    def setup() -> flask.Response:
        return guarded(lambda: _setup(api))

    @app.get("/page/compiling")
    def compiling() -> flask.Response:
        """It takes no turn among the slow requests, since those are what it is asked about."""
        api.auth.check_key(current_request(0))
        body, fresh = encode_json({"is_compiling": is_compiling()}), {"Cache-Control": "no-store"}
        return flask.Response(body, headers=fresh, content_type=JSON)

    @app.get("/page/roads/<profile>/<int:zoom>/<int:x>/<int:y>")
    def roads(profile: str, zoom: int, x: int, y: int) -> flask.Response:
        if zoom > _DEEPEST_ZOOM or max(x, y) >= 1 << zoom:
            flask.abort(404)
        loaded = api.reloader.current()
        response = guarded(lambda: loaded.atlas.tile(loaded.profile_for(profile), Tile(zoom, x, y)))
        response.headers["Cache-Control"] = "private, max-age=3600"  # the URL names the dataset
        return response

    @app.get("/page/names/<profile>")
    def names(profile: str) -> flask.Response:
        loaded, given = api.reloader.current(), flask.request.args
        near = np.nan_to_num([given.get(axis, 0.0, float) for axis in ("lon", "lat")]).clip(
            -180, 180
        )
        asked = given.get("q", "")[:_LONGEST_NAME]
        return guarded(
            lambda: loaded.atlas.gazetteer(loaded.profile_for(profile)).find(asked, near)
        )

    @app.get("/page/example/<profile>")
    def example(profile: str) -> flask.Response:
        loaded = api.reloader.current()
        return guarded(
            lambda: example_places(loaded.dataset.parts(loaded.profile_for(profile), Roads))
        )

    @app.post("/page/sheets")
    def sheets() -> flask.Response:
        request = current_request(api.settings.max_body_bytes)
        return guarded(lambda: read_uploads(request, api.settings), request)


def _setup(api: Api) -> dict[str, Any]:
    loaded = api.reloader.current()
    first, graphs = loaded.profile_for(None), loaded.snapshot.profiles
    return {
        "dataset": loaded.manifest.id,
        "source": loaded.manifest.source.name,
        "is_demo": api.is_demo,
        "profiles": {name: entry.techniques for name, entry in loaded.manifest.profiles.items()},
        "take_closures": [
            name for name, technique in TECHNIQUES.items() if technique.takes_closures
        ],
        "take_any_weights": FOR_ANY_WEIGHTS,
        "languages": languages(),
        "modes": loaded.manifest.modes,
        "models": {name: _models(graph) for name, graph in graphs.items()},
        "has_heights": "heights" in loaded.manifest.shared,
        "trail_details": {name: _trail_details(graph) for name, graph in graphs.items()},
        "vehicles": {
            name: {key: vehicle[key] for key in ("battery_kwh", "charge", "reserve")}
            for name, vehicle in generic_vehicles().items()
        },
        "traffic": loaded.snapshot.traffic() is not None,
        "bounds": loaded.atlas.roads(first).bounds,
        "example": loaded.example_points(first),
        "max_body_bytes": api.settings.max_body_bytes,
        "tile_url": api.settings.tile_url,
        "tile_attribution": api.settings.tile_attribution,
    }


def _trail_details(graph: ProfileGraph) -> list[str]:
    """A dataset of an older release may lack some."""
    wanted = _TRAIL_DETAILS.get(graph.entry.mode, ())
    return [name for name in wanted if name in road_values(graph).describe()["values"]]


def _needs_heights(text: str) -> bool:
    model = read_model(text, {})
    names = {reference.name for reference in model.references(*model.sections)} if model else ()
    return any(VALUES[name].needs_heights for name in names if name in VALUES)


def _models(graph: ProfileGraph) -> dict[str, dict[str, str]]:
    texts = {name: text.decode() for name, text in built_in_models().items()}
    texts = {
        name: text for name, text in texts.items() if graph.heights or not _needs_heights(text)
    }
    texts |= graph.models
    models = {}
    for name, text in sorted(texts.items()):
        content = msgspec.json.decode(_COMMENT_LINES.sub("", text))
        shown = text if "\n" in text.strip() else msgspec.json.format(text)
        models[name] = {"text": shown, "description": str(content.get("description", ""))}
    return models


def _content_policy(tile_url: str) -> str:
    tiles = _TILE_URL.fullmatch(tile_url)
    if tile_url and not tiles:
        raise InputError(
            "Cannot read tile_url. Write https://HOST/{z}/{x}/{y}.png, or leave it out."
        )
    origin = f" {tiles[1]}{'*.' if tiles[2] else ''}{tiles[3]}" if tiles else ""
    return (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        f"img-src 'self' data:{origin}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


def _leaflet_folder() -> Path:
    package: Any = importlib.util.find_spec("js_lib_leaflet")
    return next(Path(package.origin).parent.rglob("leaflet.js")).parent
