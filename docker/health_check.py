"""Fails unless the service in this container is ready."""

import http.client
import os
import sys

# Kubernetes sets ARCWAY_PORT=tcp://... for a service that is named arcway. The server ignores that.
given = os.environ.get("ARCWAY_PORT", "").strip()
port = int(given) if given.isdecimal() else 5000
connection = http.client.HTTPConnection("127.0.0.1", port, timeout=4)
try:
    connection.request("GET", "/ready")
    sys.exit(connection.getresponse().status != 200)
except (OSError, http.client.HTTPException) as error:
    sys.exit(f"Arcway does not answer on port {port}: {error}")
