"""The faults that only a request over HTTP can have."""

from arcway.errors import QueryError


class ProtocolError(QueryError):
    def __init__(self, code: str, message: str, status: int = 400, **headers: str) -> None:
        super().__init__(message)
        self.code, self.status = code, status
        self.headers = tuple((name.replace("_", "-"), value) for name, value in headers.items())


def refuse_above(limit: float, count: float, what: str, setting: str) -> None:
    if count > limit:
        raise ProtocolError(
            "TooBig",
            f"The request has {count:,} {what}, and this server takes {limit:,}. "
            f"Split the request, or raise the server's setting {setting}.",
        )


def unreadable_http(is_too_long: bool) -> ProtocolError:
    if is_too_long:
        return ProtocolError("TooBig", "The URL or a header is too long. Use POST.")
    return ProtocolError("InvalidUrl", "This is not valid HTTP. Percent-encode the URL.")


def quoted(text: object) -> str:
    """Show a piece of a request in a message, however long or odd it is."""
    shown = ascii(text)
    return shown if len(shown) <= 60 else f"{shown[:56]}...'"
