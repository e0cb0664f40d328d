"""Builds that are killed, run out of room, or race."""

import resource
import shutil
import subprocess

import pytest

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.dataset.manifest import read_manifest
from arcway.dataset.reader import Dataset
from tests.support.processes import ARCWAY


@pytest.fixture
def live(helsinki, tmp_path):
    return shutil.copytree(helsinki, tmp_path / "live")


def build(folder, *options, **how):
    command = [*ARCWAY, "build", SAMPLE_MAP, "-o", folder, *options]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **how
    )


@pytest.mark.slow
def test_a_killed_build_leaves_the_live_dataset_whole_and_goes_on_later(live):
    before, options = read_manifest(live), ("--profile", "foot,bike", "--techniques", "all")
    for stage in (
        "read the map",
        "foot: edges",
        "foot: metric",
        "foot: hierarchy",
        "foot: transit",
    ):
        with build(live, *options) as process:
            assert any(line.startswith(stage) for line in process.stdout)
            process.kill()
        assert Dataset(live).manifest == before
    report = build(live, *options).communicate()[0]
    assert "foot: hierarchy" in report.partition("Kept from an earlier build")[2]
    assert arcway.Router(live).profiles == ["foot", "bike"]


@pytest.mark.slow
def test_a_build_that_runs_out_of_room_says_so(live):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    before = read_manifest(live)
    process = build(live, "--profile", "foot", preexec_fn=limit)
    assert "Make room" in process.communicate()[0]
    assert (process.returncode, Dataset(live).manifest) == (1, before)


@pytest.mark.slow
def test_builds_that_race_both_end_whole(live):
    processes = [build(live, "--profile", name) for name in ("bike", "foot")]
    assert [process.communicate() and process.returncode for process in processes] == [0, 0]
    versions = [Dataset(live, name).manifest for name in ("manifest.json", "previous.json")]
    assert {name for version in versions for name in version.profiles} == {"bike", "foot"}


def test_old_versions_are_pruned_and_the_previous_one_can_be_restored(run, live, tmp_path):
    for name in ("bike", "foot"):
        arcway.build(SAMPLE_MAP, live, profile=name)
    assert not list(live.glob("parts/car.*"))
    assert run("rollback", live).exit_code == 0
    assert arcway.Router(live).profiles == ["bike"]
    assert "no earlier version" in run("rollback", tmp_path / "nothing").stderr


def test_a_build_that_cannot_fit_says_so_before_its_indexes(run, tmp_path):
    done = run(
        "build", SAMPLE_MAP, "-o", tmp_path / "out", "--transit-nodes", 9999, "--memory", 0.005
    )
    assert "Building tnr needs at least" in done.stderr
    assert "hierarchy" not in done.stderr
