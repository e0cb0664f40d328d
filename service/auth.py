"""Who is asking, and whether they may."""

import hashlib
import hmac
import re

from .protocol.errors import ProtocolError
from .protocol.messages import Request
from .settings import Settings

_KEY_IN_URL = re.compile(r"[?&](?:api_key|access_token)=([^&]*)")


class Auth:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._digests = settings, [_digest(key) for key in settings.keys]

    def check_key(self, request: Request) -> None:
        if not self._digests:
            return
        # Digests have one length, and all are compared, so the time tells nothing about a key.
        given = _digest(_key_of(request))
        if not sum(hmac.compare_digest(given, digest) for digest in self._digests):
            message = (
                "Send a valid API key: in the header X-API-Key, or as the option api_key "
                "(for /directions, access_token)."
            )
            raise ProtocolError("Unauthorized", message, 401, WWW_Authenticate="Bearer")

    def caller_of(self, request: Request) -> str:
        """Name the key, or else the address, in a form that gives neither away."""
        return _digest(_key_of(request) if self._digests else self.address_of(request)).hex()[:32]

    def address_of(self, request: Request) -> str:
        """Each of our own proxies adds an address. A client can make up those before."""
        hops = self._settings.proxies
        forwarded = (request.header("x-forwarded-for") or "").split(",") if hops else []
        return (forwarded[-hops].strip() if 0 < hops <= len(forwarded) else "") or request.client


def _key_of(request: Request) -> str:
    scheme, _, token = (request.header("authorization") or "").partition(" ")
    in_url = _KEY_IN_URL.search(request.target)
    bearer = scheme.lower() == "bearer" and token.strip()
    return request.header("x-api-key") or bearer or (in_url[1] if in_url else "")


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()
