"""A request and a reply, as they pass between the server and the handlers."""

import functools
import http.client
import operator
import re
import urllib.parse
from collections.abc import Callable

import msgspec

from arcway.base.errors import NoSegmentError, QueryError

from .errors import ProtocolError, refuse_above

JSON = "application/json; charset=UTF-8"

Headers = tuple[tuple[str, str], ...]
Response = tuple[str, list[tuple[str, str]], bytes]  # the status, the headers and the body

_CORS = (
    ("Access-Control-Allow-Origin", "*"),
    ("Access-Control-Expose-Headers", "*"),
)

encode_json = msgspec.json.Encoder().encode


class Request(msgspec.Struct):
    target: str  # the path and the query string, percent-decoded
    body: bytes | None = None  # of a POST
    header: Callable[[str], str | None] = lambda name: None  # takes a name in lower case
    client: str = ""
    query_string: bytes = b""  # as it was sent

    def check_body_size(self, most_bytes: int) -> None:
        """A body that is too large was not read whole, so its header counts too."""
        size = max(len(self.body or b""), int(self.header("content-length") or 0))
        refuse_above(most_bytes, size, "bytes of body", "max_body_bytes")


class Reply(msgspec.Struct):
    status: int
    body: bytes
    technique: str = ""
    cache: str = ""  # HIT, MISS or BYPASS
    content_type: str = JSON
    more_headers: Headers = ()

    def headers(self) -> list[tuple[str, str]]:
        description = described(self.content_type, self.cache, self.technique, self.more_headers)
        return [*description, ("Content-Length", str(len(self.body)))]


@functools.lru_cache(maxsize=64)
def described(content_type: str, cache: str, technique: str, more: Headers) -> Headers:
    headers = ("Content-Type", content_type), ("X-Cache", cache), ("X-Technique", technique)
    return *filter(operator.itemgetter(1), headers), *more, *_CORS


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
    return f"{status} {http.client.responses.get(status, '')}"


def joined_target(path: str, query_string: bytes | None) -> str:
    if not query_string:
        return path
    if b"custom_model=" in query_string or b"ev=" in query_string:
        query_string = re.sub(rb"\b(custom_model|ev)=[^&]*", _with_spaces, query_string)
    return f"{path}?{urllib.parse.unquote(query_string)}"


def _with_spaces(model: re.Match[bytes]) -> bytes:
    """Most clients write a space as "+", and a plus as %2B. Those that write %20 mean a plus."""
    return model[0] if b"%20" in model[0] else model[0].replace(b"+", b" ")


def error_reply(error: QueryError) -> Reply:
    content = {"code": error.code, "message": str(error)}
    if isinstance(error, NoSegmentError):
        content |= {"message": error.message, "advice": error.advice}
    if isinstance(error, ProtocolError):
        return Reply(error.status, encode_json(content), more_headers=error.headers)
    return Reply(400, encode_json(content))
