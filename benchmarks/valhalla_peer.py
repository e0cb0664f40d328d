"""Valhalla, in process. It runs in the peers' own environment, and builds its tiles once.

For each line of input, which names an action and lists its requests, it prints their seconds.
"""

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path

import valhalla

source, tiles = map(Path, sys.argv[1:])
tiles.mkdir(exist_ok=True)
config, path = valhalla.get_config(tile_extract="", tile_dir=tiles), tiles / "config.json"
config["service_limits"]["auto"]["max_matrix_location_pairs"] = 10_000
if not path.exists():
    path.write_text(json.dumps(config))
    program = Path(valhalla.__file__).parent / "bin/valhalla_build_tiles"
    subprocess.run([program, "-c", path, source], check=True, capture_output=True)
actor = valhalla.Actor(path)
for line in sys.stdin:
    action, requests = json.loads(line)
    seconds = []
    for request in map(json.dumps, requests):
        started = time.perf_counter()
        with contextlib.suppress(RuntimeError):  # no route
            getattr(actor, action)(request)
        seconds.append(time.perf_counter() - started)
    print(json.dumps(seconds), flush=True)
