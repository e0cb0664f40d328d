"""A request and a reply, as they pass between a door and the handlers."""

from typing import NamedTuple

import msgspec

from arcway.errors import NoSegmentError, QueryError

JSON = "application/json; charset=UTF-8"

_CORS = [
    ("Access-Control-Allow-Origin", "*"),
    ("Access-Control-Allow-Methods", "GET, HEAD, POST, OPTIONS"),
    ("Access-Control-Allow-Headers", "X-Requested-With, Content-Type"),
    ("Access-Control-Expose-Headers", "X-Cache, X-Technique"),
]

encode_json = msgspec.json.Encoder().encode


class Request(NamedTuple):
    target: str  # the path and the query string, percent-decoded


class Reply(NamedTuple):
    status: int
    body: bytes
    technique: str = ""
    cache: str = ""  # HIT, MISS or BYPASS
    content_type: str = JSON

    def headers(self) -> list[tuple[str, str]]:
        headers = [("Content-Type", self.content_type), ("Content-Length", str(len(self.body)))]
        if self.cache:
            headers.append(("X-Cache", self.cache))
        if self.technique:
            headers.append(("X-Technique", self.technique))
        return headers + _CORS


def error_reply(error: QueryError) -> Reply:
    content = {"code": error.code, "message": str(error)}
    if isinstance(error, NoSegmentError):
        content |= {"message": error.message, "advice": error.advice}
    return Reply(getattr(error, "status", 400), encode_json(content))
