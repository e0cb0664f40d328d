"""A request and a reply, as they pass between a door and the handlers."""

import functools
import http
import urllib.parse
from collections.abc import Callable
from typing import NamedTuple

import msgspec

from arcway.errors import NoSegmentError, QueryError

from .errors import ProtocolError

JSON = "application/json; charset=UTF-8"

_CORS = (
    ("Access-Control-Allow-Origin", "*"),
    ("Access-Control-Expose-Headers", "*"),
)

encode_json = msgspec.json.Encoder().encode


class Request(NamedTuple):
    target: str  # the path and the query string, percent-decoded
    body: bytes | None = None  # of a POST
    header: Callable[[str], str | None] = lambda name: None  # takes a name in lower case
    client: str = ""


class Reply(NamedTuple):
    status: int
    body: bytes
    technique: str = ""
    cache: str = ""  # HIT, MISS or BYPASS
    content_type: str = JSON
    more_headers: tuple[tuple[str, str], ...] = ()

    def headers(self) -> list[tuple[str, str]]:
        headers = [("Content-Type", self.content_type), ("Content-Length", str(len(self.body)))]
        if self.cache:
            headers.append(("X-Cache", self.cache))
        if self.technique:
            headers.append(("X-Technique", self.technique))
        return [*headers, *self.more_headers, *_CORS]


PREFLIGHT = Reply(
    204,
    b"",
    more_headers=(
        ("Access-Control-Allow-Methods", "GET, HEAD, POST, OPTIONS"),
        ("Access-Control-Allow-Headers", "*, Authorization"),
        ("Access-Control-Max-Age", "86400"),
    ),
)


@functools.cache
def status_line(status: int) -> str:
    return f"{status} {http.HTTPStatus(status).phrase}"


def joined_target(path: str, query_string: bytes) -> str:
    return f"{path}?{urllib.parse.unquote(query_string)}" if query_string else path


def error_reply(error: QueryError) -> Reply:
    content = {"code": error.code, "message": str(error)}
    if isinstance(error, NoSegmentError):
        content |= {"message": error.message, "advice": error.advice}
    if isinstance(error, ProtocolError):
        return Reply(error.status, encode_json(content), more_headers=error.headers)
    return Reply(400, encode_json(content))
