"""A real Dask scheduler with two worker processes, on loopback."""

import subprocess
import sys

import numpy as np
import pytest
from distributed import Client

from arcway.base.folders import SAMPLE_MAP
from arcway.dataset.manifest import read_manifest
from tests.support.processes import ARCWAY, free_port, wait_for

pytestmark = pytest.mark.slow


class Cluster:
    def __init__(self, folder):
        port, self.processes = free_port(), []
        self.address = f"tcp://127.0.0.1:{port}"
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        worker = ["worker", self.address, "--nthreads", "1", "--no-nanny"]
        for command in (["scheduler", "--port", str(port)], worker, worker):
            words = [sys.executable, "-m", "dask", *command, *local]
            self.processes.append(subprocess.Popen(words, cwd=folder, stderr=subprocess.DEVNULL))

    def __enter__(self):
        self.client = Client(self.address, timeout=60, set_as_default=False)
        self.client.wait_for_workers(2, timeout=60)
        return self

    def __exit__(self, *_):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()

    def jobs_done(self):
        return list(self.client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as running:
        yield running


def write_points(path, header, count):
    corners = np.tile([(24.936, 60.165), (24.953, 60.178)], header.count("lon"))
    numbers = np.random.default_rng(0).uniform(*corners, (count, corners.shape[1]))
    np.savetxt(path, numbers, "%.6f", ",", header=header, comments="")


def test_a_build_and_a_table_have_the_bytes_of_a_local_run(run, cluster, tmp_path):
    run("build", SAMPLE_MAP, "-o", tmp_path / "here", "--cells", 64)
    run(
        "build", SAMPLE_MAP, "-o", tmp_path / "there", "--cells", 64, "--scheduler", cluster.address
    )
    assert read_manifest(tmp_path / "there").id == read_manifest(tmp_path / "here").id
    assert sum(cluster.jobs_done()) >= 2  # the flags and the transit table

    write_points(tmp_path / "points.csv", "lon,lat", 500)
    command = "table", tmp_path / "there", tmp_path / "points.csv"
    there = run(*command, "--scheduler", cluster.address)
    assert (there.stdout.count("\n"), there.stdout == run(*command).stdout) == (250_001, True)


def test_a_batch_survives_the_loss_of_a_worker(run, cluster, helsinki, tmp_path):
    write_points(tmp_path / "trips.csv", "from_lon,from_lat,to_lon,to_lat", 100_000)
    command = "batch", helsinki, tmp_path / "trips.csv"
    expected = run(*command).stdout_bytes
    with subprocess.Popen(
        [*ARCWAY, *command, "--scheduler", cluster.address], stdout=subprocess.PIPE
    ) as batch:
        first = batch.stdout.read(500_000)  # the run cannot end while its output waits
        wait_for(lambda: min(cluster.jobs_done()) > 0)
        assert sum(cluster.jobs_done()) < 25
        cluster.processes[1].kill()
        assert first + batch.stdout.read() == expected
    assert batch.returncode == 0


def test_a_lost_scheduler_is_named(cluster, helsinki, tmp_path):
    write_points(tmp_path / "trips.csv", "from_lon,from_lat,to_lon,to_lat", 100_000)
    command = [*ARCWAY, "batch", helsinki, tmp_path / "trips.csv", "--scheduler", cluster.address]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as batch:
        batch.stdout.read(500_000)
        cluster.client.close()
        cluster.processes[0].kill()
        errors = batch.communicate()[1].decode()
    assert (batch.returncode, "Traceback" in errors) == (1, False), errors
    assert f"Lost the scheduler at {cluster.address}" in errors
