"""Fails unless the service in this container is ready."""

import http.client
import os
import sys

port = int(os.environ.get("ARCWAY_PORT", 5000))
connection = http.client.HTTPConnection("127.0.0.1", port, timeout=4)
connection.request("GET", "/ready")
sys.exit(connection.getresponse().status != 200)
