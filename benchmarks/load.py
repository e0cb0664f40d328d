"""Sending a server different requests as fast as it takes them, with wrk on the other core."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .rivals import Server

SERVER_CORE, CLIENT_CORE = 0, 1
_CONNECTIONS = 4
_SCRIPT = """
local requests, sent = {}, 0
function init(arguments)
  for target in io.lines(arguments[1]) do requests[#requests + 1] = wrk.format("GET", target) end
end
function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end
function done(summary, latency)
  print(summary.requests / summary.duration * 1e6, latency:percentile(99) / 1e3,
        summary.errors.status / summary.requests)
end
"""


class Load(NamedTuple):
    per_second: float
    p99_ms: float


def put_load(server: Server, targets: Sequence[str], seconds: int) -> Load:
    if not shutil.which("wrk"):
        raise SystemExit("This benchmark needs the program wrk.")
    with tempfile.TemporaryDirectory() as folder:
        script, listing = Path(folder, "script.lua"), Path(folder, "targets")
        script.write_text(_SCRIPT)
        listing.write_text("\n".join(targets))
        command = ["taskset", "--cpu-list", CLIENT_CORE, "wrk", "-t1", f"-c{_CONNECTIONS}"]
        command += [f"-d{seconds}s", "-s", script, f"http://127.0.0.1:{server.port}", "--", listing]
        output = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    per_second, p99_ms, refused = map(float, output.stdout.splitlines()[-1].split())
    if refused > 0.01:
        raise SystemExit(f"{refused:.0%} of the requests were refused.")
    return Load(per_second, p99_ms)
