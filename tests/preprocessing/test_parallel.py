"""Stages that run side by side."""

import threading
from concurrent.futures import CancelledError

import pytest

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.base.progress import Progress
from arcway.dataset.manifest import read_manifest
from arcway.preprocessing.memory import MemoryBudget
from arcway.preprocessing.parallel import side_by_side


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["car", "car,bike,foot"])
def test_the_dataset_is_that_of_one_thread_and_no_stage_runs_twice(tmp_path, caplog, profile):
    alone = arcway.build(SAMPLE_MAP, tmp_path / "alone", profile=profile, threads=1)
    caplog.clear()
    with caplog.at_level("INFO", "arcway"):
        together = arcway.build(SAMPLE_MAP, tmp_path / "together", profile=profile, threads=3)
    stages = [line.partition(": done")[0] for line in caplog.messages if ": done" in line]
    assert len(stages) == len(set(stages)) > 10
    assert read_manifest(together).id == read_manifest(alone).id


def test_a_failure_stops_the_other_stages():
    has_begun, stopped = threading.Event(), []

    def work(job, progress):
        if job == "failing":
            assert has_begun.wait(60)
            raise ValueError(job)
        has_begun.set()
        progress.given_up.wait(60)
        with pytest.raises(CancelledError):
            progress.update(1, 2)
        stopped.append(job)

    with pytest.raises(ValueError, match="failing"):
        side_by_side(work, ["failing", "long"], 2, Progress())
    assert stopped == ["long"]


def test_a_map_that_fills_the_memory_is_built_one_stage_at_a_time():
    assert MemoryBudget(24).stages_at_once(29_000_000) == 1
    assert MemoryBudget(24).stages_at_once(300_000) >= 3
