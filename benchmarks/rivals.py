"""Building and serving a map with each of the two engines."""

import contextlib
import http.client
import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

ARCWAY = [sys.executable, "-m", "arcway"]
_PEERS = "osrm-bindings==26.10.0", "routingkit-cch==0.1.4"
# A process inherits its parent's peak of memory, so a small one has to start what is measured.
_TIMER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - started, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)
"""


class Cost(NamedTuple):
    seconds: float
    peak_mb: float
    cpu_s: float


def timed(command: Sequence[object]) -> Cost:
    words = [sys.executable, "-c", _TIMER, *map(str, command)]
    result = subprocess.run(words, capture_output=True, text=True, check=False)
    if result.returncode:
        raise SystemExit(f"{command} failed:\n{result.stderr}")
    return Cost(*map(float, result.stdout.split()))


class Server(NamedTuple):
    port: int
    pid: int
    ready_s: float

    def ask(self, target: str, body: Any = None) -> Any:
        return json.loads(self.fetch(target, body))

    def fetch(self, target: str, body: Any = None) -> bytes:
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            method, text = ("GET", None) if body is None else ("POST", json.dumps(body))
            connection.request(method, target, text, {"Content-Type": "application/json"})
            return connection.getresponse().read()


@contextlib.contextmanager
def serving(command: Sequence[object], core: int | None = None) -> Iterator[Server]:
    """Run a server on a free port of loopback, and on one core if that is given."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    pinned = [] if core is None else ["taskset", "--cpu-list", core]
    words = list(map(str, [*pinned, *command, "--port", port]))
    started = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None and not _is_listening(port):
                time.sleep(0.02)
            if process.poll() is not None:
                raise SystemExit(f"{words} did not start.")
            yield Server(port, process.pid, time.perf_counter() - started)
        finally:
            process.terminate()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Arcway:
    def __init__(self, source: Path, work: Path) -> None:
        self.source, self.folder = source, work / f"arcway-{source.name}"

    def build(self, *options: object) -> Cost:
        return timed([*ARCWAY, "build", self.source, "-o", self.folder, *options])

    def stored_mb(self) -> float:
        return _megabytes(self.folder.rglob("*"))

    def serve(self, *options: object, core: int | None = None, workers: int = 1) -> Any:
        self.build()
        command = [*ARCWAY, "serve", self.folder, "--no-cache", "--workers", workers, *options]
        return serving(command, core)


class Osrm:
    """OSRM's own programs with its own car profile, and its faster algorithm, CH."""

    label, steps = "osrm", ("contract",)

    def __init__(self, source: Path, work: Path) -> None:
        venv = install_peers(work / "osrm-venv", _PEERS, "routingkit_cch")
        self.python, self._home = venv / "bin/python", next(venv.glob("lib/*/site-packages/osrm"))
        self._map = work / f"{self.label}-{source.name.partition('.')[0]}" / "map.osm.pbf"
        self._base = self._map.with_name("map.osrm")
        if not self._map.exists():
            self._map.parent.mkdir()
            self._map.symlink_to(source.resolve())

    def build(self) -> Cost:
        profile = self._home / "share/profiles/car.lua"
        costs = [timed([self._home / "bin/osrm-extract", "--profile", profile, self._map])]
        costs += [timed([self._home / f"bin/osrm-{step}", self._base]) for step in self.steps]
        seconds, peaks_mb, cpu_s = zip(*costs, strict=True)
        return Cost(sum(seconds), max(peaks_mb), sum(cpu_s))

    def stored_mb(self) -> float:
        return _megabytes(self._base.parent.glob("map.osrm*"))

    def serve(self, core: int | None = None) -> Any:
        if not self._map.with_name("map.osrm.hsgr").exists():
            self.build()
        return self._serve(core, "--max-table-size", 2000, "--max-matching-size", 2000)

    def _serve(self, core: int | None, *options: object) -> Any:
        command = [self._home / "bin/osrm-routed", self._base, "--ip", "127.0.0.1", *options]
        return serving([*command, "--threads", 1, "--verbosity", "WARNING"], core)


class OsrmMld(Osrm):
    """OSRM's other algorithm, which takes traffic."""

    label, steps = "osrm-mld", ("partition", "customize")

    def customize(self, *speeds: Path) -> Cost:
        options = [word for file in speeds for word in ("--segment-speed-file", file)]
        return timed([self._home / "bin/osrm-customize", self._base, *options])

    def serve(self, core: int | None = None) -> Any:
        return self._serve(core, "--algorithm", "mld")


def _megabytes(paths: Iterator[Path]) -> float:
    return sum(path.stat().st_size for path in paths if path.is_file()) / 1e6


def install_peers(venv: Path, packages: Sequence[str], module: str) -> Path:
    """Each peer is a black box, in an environment of its own."""
    if not list(venv.glob(f"lib/*/site-packages/{module}")):
        python = os.environ.get("OSRM_PYTHON", "python3.12")
        if subprocess.run(f"'{python}' -m venv '{venv}'", shell=True, check=False).returncode:
            raise SystemExit("The peers' packages need Python 3.12. Set OSRM_PYTHON to its path.")
        subprocess.run([venv / "bin/pip", "install", "--quiet", *packages], check=True)
    return venv
