"""A large file is checked once, and again after any change."""

import os
import time

import pytest
from click.testing import CliRunner

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.cli import main
from arcway.dataset import checksum_cache, parts
from arcway.dataset.manifest import read_manifest


@pytest.fixture
def hashed(monkeypatch, tmp_path):
    """The checksums that get started, where every file counts as large."""
    started, new = [], parts.xxhash.xxh3_128
    monkeypatch.setattr(checksum_cache, "LEAST_BYTES", 0)
    monkeypatch.setattr(checksum_cache, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(parts.xxhash, "xxh3_128", lambda: started.append(1) or new())
    return started


@pytest.fixture
def folder(tmp_path):
    return arcway.build(SAMPLE_MAP, tmp_path / "dataset", techniques="none")


def opening_hashes(folder, hashed):
    hashed.clear()
    parts.map_part(folder, read_manifest(folder).profiles["car"].parts["metric"])
    return bool(hashed)


def test_a_check_holds_until_the_file_changes(folder, hashed, monkeypatch):
    monkeypatch.setattr(checksum_cache, "SETTLED_AFTER_S", 0.02)
    time.sleep(0.05)
    assert [opening_hashes(folder, hashed) for _ in range(2)] == [True, False]
    path = folder / read_manifest(folder).profiles["car"].parts["metric"].file
    before = path.stat()
    with path.open("r+b") as file:
        file.write(b"damage")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(arcway.DatasetError, match="checksum"):
        opening_hashes(folder, hashed)


def test_a_file_that_was_just_written_gets_none(folder, hashed, monkeypatch):
    monkeypatch.setattr(checksum_cache, "SETTLED_AFTER_S", 3600)
    assert [opening_hashes(folder, hashed) for _ in range(2)] == [True, True]


def test_verify_finds_damage_that_left_no_trace_and_then_so_does_opening(
    folder, hashed, monkeypatch
):
    monkeypatch.setattr(checksum_cache, "SETTLED_AFTER_S", -1)
    entry = read_manifest(folder).profiles["car"].parts["metric"]
    with (folder / entry.file).open("r+b") as file:
        file.write(b"damage")
    checksum_cache.remember_check((folder / entry.file).stat(), entry.checksum, time.time())
    assert not opening_hashes(folder, hashed)
    assert CliRunner().invoke(main, ["verify", str(folder)]).exit_code != 0
    with pytest.raises(arcway.DatasetError, match="checksum"):
        opening_hashes(folder, hashed)
