"""The Flask app."""

import functools
import os
from typing import Any

import flask
from werkzeug.exceptions import HTTPException
from werkzeug.routing import Rule

from arcway.base.errors import QueryError

from .api import Api
from .compression import compressing
from .metrics import SHARED_FOLDER_VARIABLE
from .page.views import add_page
from .protocol.errors import ProtocolError
from .protocol.messages import (
    PREFLIGHT,
    Reply,
    Request,
    encode_json,
    error_reply,
    joined_target,
    status_line,
)
from .protocol.openapi import openapi_document
from .settings import load_settings

# What our own server adds to the WSGI environ: the query if it has read that already, and when
# the request arrived, with a way to tell whether its client has gone.
JOB, ARRIVAL = "arcway.job", "arcway.arrival"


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
    metrics_folder = os.environ.get(SHARED_FOLDER_VARIABLE)
    app = flask_app(Api(load_settings(config, settings), metrics_folder=metrics_folder))
    app.wsgi_app = compressing(app.wsgi_app)  # type: ignore[method-assign, assignment]
    return app


class _Routed:
    """Stands in for the URL adapter of a request that our own server has read as a query."""

    def __init__(self, rule: Rule) -> None:
        self._match = rule, {"path": ""}

    def match(self, return_rule: bool) -> tuple[Rule, dict[str, str]]:
        return self._match


class _App(flask.Flask):
    """Matching a URL a second time would take as long as its query."""

    @functools.cached_property
    def _routed(self) -> Any:
        return _Routed(next(self.url_map.iter_rules("query")))

    def create_url_adapter(self, request: flask.Request | None) -> Any:
        is_query = request is not None and request.environ.get(JOB)
        return self._routed if is_query else super().create_url_adapter(request)


def flask_app(api: Api) -> flask.Flask:
    app = _App(__name__, static_folder=None)
    app.url_map.merge_slashes = False
    # Flask's own answer to OPTIONS would fail a preflight. Without it, `query` gets them all.
    app.config["PROVIDE_AUTOMATIC_OPTIONS"] = False

    @app.get("/health")
    def health() -> flask.Response:
        return respond(Reply(200, encode_json({"status": "ok"})))

    @app.get("/ready")
    def ready() -> flask.Response:
        return respond(Reply(200, encode_json({"status": "ready"})))

    @app.get("/info")
    def info() -> flask.Response:
        api.auth.check_key(current_request(0))
        return respond(api.info())

    @app.get("/metrics")
    def metrics() -> flask.Response:
        return respond(api.report_metrics())

    @app.get("/openapi.json")
    def openapi() -> flask.Response:
        return respond(Reply(200, encode_json(openapi_document())))

    @app.route("/<path:path>", methods=["GET", "POST", "OPTIONS"])
    def query(path: str) -> flask.Response:
        environ = flask.request.environ
        if environ["REQUEST_METHOD"] == "OPTIONS":
            return respond(PREFLIGHT)
        job = environ.get(JOB) or api.prepare(current_request(api.settings.max_body_bytes))
        if ARRIVAL in environ:
            job.started, job.is_client_gone = environ[ARRIVAL]
        return respond(api.finish_in_turn(job))

    @app.errorhandler(HTTPException)
    def refuse_url(error: HTTPException) -> flask.Response:
        if flask.request.method == "OPTIONS":  # of /, which `query` does not match
            return respond(PREFLIGHT)
        message = f"{error.name}. Try GET /route/v1/car/{{lon}},{{lat}};{{lon}},{{lat}}"
        allowed = {name: value for name, value in error.get_headers() if name == "Allow"}
        return respond(
            error_reply(ProtocolError("InvalidUrl", message, error.code or 400, **allowed))
        )

    if api.settings.page:
        add_page(app, api, current_request)
    app.register_error_handler(QueryError, lambda error: respond(error_reply(error)))
    app.config["PROVIDE_AUTOMATIC_OPTIONS"] = True  # for the views of whoever embeds the app
    return app


def current_request(most_body_bytes: int) -> Request:
    request, body = flask.request, None
    if request.method == "POST":
        # One byte too many shows that a body of unstated length is too long.
        body = (
            b""
            if (request.content_length or 0) > most_body_bytes
            else _read(request, most_body_bytes + 1)
        )
    target = joined_target(request.path, request.query_string)
    client = request.remote_addr or ""
    return Request(
        target, body, lambda name: request.headers.get(name), client, request.query_string
    )


def _read(request: flask.Request, most_bytes: int) -> bytes:
    body = bytearray()
    try:
        while len(body) < most_bytes and (chunk := request.stream.read(most_bytes - len(body))):
            body += chunk
    except OSError as error:
        raise QueryError("The body broke off. Send it whole, and without a long pause.") from error
    return bytes(body)


class _FinishedResponse(flask.Response):
    """A reply is complete. Werkzeug's checks and copies of it would take as long as a query."""

    def __init__(self, reply: Reply) -> None:
        self._reply = reply

    def __call__(self, environ: Any, start_response: Any) -> list[bytes]:
        start_response(status_line(self._reply.status), self._reply.headers())
        return [] if environ["REQUEST_METHOD"] == "HEAD" else [self._reply.body]


def respond(reply: Reply) -> flask.Response:
    # Whoever embeds the app may add hooks, and those expect an ordinary response.
    if flask.current_app.after_request_funcs:
        return flask.Response([reply.body], reply.status, reply.headers())
    return _FinishedResponse(reply)
