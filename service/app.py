"""The Flask door to the API."""

import os
import urllib.parse
from typing import Any

import flask
from werkzeug.exceptions import HTTPException

from .api import Api
from .protocol.errors import ProtocolError
from .protocol.messages import Reply, Request, encode_json, error_reply
from .settings import load_settings


def create_app(
    dataset: str | os.PathLike[str] | None = None,
    *,
    config: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> flask.Flask:
    """Return a WSGI app that serves a dataset, with its kernels loaded.

    Keywords are the settings of config/service.toml. They win over the ARCWAY_* variables, and
    those over the file `config`.
    """
    settings["dataset"] = dataset and os.fspath(dataset)
    return flask_app(Api(load_settings(config, settings)))


def flask_app(api: Api) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    app.url_map.merge_slashes = False

    @app.get("/health")
    def health() -> flask.Response:
        return _response(Reply(200, encode_json({"status": "ok"})))

    @app.get("/ready")
    def ready() -> flask.Response:
        return _response(Reply(200, encode_json({"status": "ready"})))

    @app.get("/info")
    def info() -> flask.Response:
        return _response(api.info())

    @app.get("/metrics")
    def metrics() -> flask.Response:
        return _response(api.metrics.report(api.edition.manifest))

    @app.route("/<path:path>", methods=["GET", "OPTIONS"])
    def query(path: str) -> flask.Response:
        environ = flask.request.environ
        if environ["REQUEST_METHOD"] == "OPTIONS":
            return _response(Reply(204, b""))
        options = urllib.parse.unquote(environ["QUERY_STRING"])
        return _response(api.answer(Request(f"/{path}?{options}" if options else f"/{path}")))

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> flask.Response:
        message = f"{error.name}. Try GET /route/v1/car/{{lon}},{{lat}};{{lon}},{{lat}}"
        return _response(error_reply(ProtocolError("InvalidUrl", message, error.code or 400)))

    return app


def _response(reply: Reply) -> flask.Response:
    return flask.Response([reply.body], reply.status, reply.headers())
