"""One line of JSON on standard output for each query. It never holds a URL, and so no key."""

import contextlib
import re
import secrets
import sys
from datetime import UTC, datetime

from .protocol.messages import Reply, Request, encode_json
from .protocol.query import Query

_USABLE_ID = re.compile(r"[\w.:-]{1,64}", re.ASCII)
_MOST_COORDINATES = 100  # so that a line stays short enough to be written in one piece


def logged(
    request: Request,
    client: str,
    query: Query | None,
    reply: Reply,
    seconds: float,
    with_coordinates: bool,
) -> Reply:
    """Return the reply with the request's id, which is the caller's own if it sent one."""
    given = _USABLE_ID.fullmatch(request.header("x-request-id") or "")
    request_id = given[0] if given else secrets.token_hex(8)
    line: dict[str, object] = {
        "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "request_id": request_id,
        "client": client[:64],
        "method": "GET" if request.body is None else "POST",
        "service": query and query.service,
        "profile": query and query.profile,
        "points": query and len(query.points),
        "status": reply.status,
        "bytes": len(reply.body),
        "duration_ms": round(seconds * 1000, 3),
        "technique": reply.technique or None,
        "cache": reply.cache or None,
    }
    if with_coordinates and query:
        line["coordinates"] = query.points[:_MOST_COORDINATES]
    with contextlib.suppress(OSError):  # a full disk under the log must not fail the request
        sys.stdout.write(encode_json(line).decode() + "\n")
        sys.stdout.flush()
    reply.more_headers += (("X-Request-Id", request_id),)
    return reply
