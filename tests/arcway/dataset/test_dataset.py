import json
import shutil

import pytest

import arcway
from arcway.base.folders import SAMPLE_MAP
from arcway.base.packed_vector import unpack
from arcway.dataset.manifest import read_manifest, sealed
from arcway.dataset.reader import Dataset
from arcway.preprocessing.roads.rules import read_tag_sets
from arcway.roads.model import Attributes


@pytest.fixture
def copy(helsinki, tmp_path):
    return shutil.copytree(helsinki, tmp_path / "copy")


def files_of(folder):
    return {name: folder / part.file for name, part in parts_of(folder).items()}


def parts_of(folder):
    manifest = read_manifest(folder)
    return manifest.shared | manifest.profiles["car"].parts


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def truncate(path):
    path.write_bytes(path.read_bytes()[:-1])


@pytest.mark.parametrize("damage", [flip_a_byte, truncate, lambda path: path.unlink()])
def test_damage_to_any_file_is_caught_on_opening(copy, damage):
    for path in files_of(copy).values():
        whole = path.read_bytes()
        damage(path)
        with pytest.raises(arcway.DatasetError, match=path.name):
            arcway.Router(copy)
        path.write_bytes(whole)
    assert "car" in arcway.Router(copy).profiles


def test_an_edited_manifest_is_caught(copy):
    text = (copy / "manifest.json").read_text()
    (copy / "manifest.json").write_text(text.replace('"offset": 0', '"offset": 64', 1))
    with pytest.raises(arcway.DatasetError, match=r"manifest\.json is damaged"):
        arcway.Router(copy)


def test_a_newer_format_is_refused_by_name(copy):
    (copy / "manifest.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(arcway.DatasetError, match=r"has format 99.*Upgrade"):
        arcway.Router(copy)


def test_a_folder_without_a_dataset_says_how_to_make_one(tmp_path):
    with pytest.raises(arcway.DatasetError, match="arcway build"):
        arcway.Router(tmp_path)


def test_a_failed_build_leaves_the_live_dataset_whole(copy, tmp_path):
    before = read_manifest(copy)
    (tmp_path / "cut.osm.pbf").write_bytes(SAMPLE_MAP.read_bytes()[:50_000])
    with pytest.raises(arcway.InputError):
        arcway.build(tmp_path / "cut.osm.pbf", copy)
    assert Dataset(copy).manifest == before


def test_adding_a_technique_builds_only_that(tmp_path):
    arcway.build(SAMPLE_MAP, tmp_path, techniques="ch")
    before = {name: path.stat().st_mtime_ns for name, path in files_of(tmp_path).items()}
    arcway.build(SAMPLE_MAP, tmp_path, techniques="ch,alt")
    after = {name: path.stat().st_mtime_ns for name, path in files_of(tmp_path).items()}
    assert after.keys() - before.keys() == {"landmarks"}
    assert before.items() <= after.items()


def test_a_rebuild_mends_a_damaged_file(copy):
    before = read_manifest(copy)
    flip_a_byte(files_of(copy)["hierarchy"])
    arcway.build(SAMPLE_MAP, copy, profile=list(before.profiles), techniques="all")
    assert Dataset(copy).manifest.id == before.id


def test_a_folder_with_another_programs_manifest_is_left_alone(tmp_path):
    (tmp_path / "manifest.json").write_text('{"name": "my web app"}')
    with pytest.raises(arcway.DatasetError, match="Choose another folder"):
        arcway.build(SAMPLE_MAP, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["manifest.json"]


def checksums(folder, profile="car"):
    manifest = read_manifest(folder)
    return {n: p.checksum for n, p in (manifest.shared | manifest.profiles[profile].parts).items()}


def test_the_map_is_read_once_and_a_profile_keeps_its_indexes_beside_others(run, tmp_path):
    arcway.build(SAMPLE_MAP, tmp_path)
    alone, points = checksums(tmp_path), [(24.9384, 60.1699), (24.9522, 60.1693)]
    before = arcway.Router(tmp_path).route(points)
    done = run("build", SAMPLE_MAP, "-o", tmp_path, "--profile", "car,bike,foot")
    assert done.stderr.count("read the map") == 1
    assert "car: hierarchy" in done.stdout.partition("Kept from an earlier build")[2]
    changed = {name for name, own in checksums(tmp_path).items() if own != alone.get(name)}
    assert changed == {*read_manifest(tmp_path).shared, "edges"}
    after = arcway.Router(tmp_path).route(points)
    assert (after.weight, after.geometry.tolist()) == (before.weight, before.geometry.tolist())


def test_new_speeds_replace_the_metric_and_what_stands_on_it_alone(run, tmp_path):
    (tmp_path / "speeds.csv").write_text("313959318,313959319,12")
    command = "build", SAMPLE_MAP, "-o", tmp_path / "out", "--techniques", "none"
    run(*command)
    before = checksums(tmp_path / "out")
    assert "read the map" not in run(*command, "--speeds", tmp_path / "speeds.csv").stderr
    changed = {name for name, own in checksums(tmp_path / "out").items() if own != before[name]}
    assert changed == {"metric", "reverse"}


def test_roads_keep_the_tags_that_no_profile_reads_yet(draw):
    kept = {"highway": "primary", "turn:lanes": "left|through", "hgv:conditional": "no @ (Su)"}
    town = draw("a---b", ways={"ab": kept | {"source": "survey"}}, techniques="none")
    attributes = Dataset(town.folder).part("car", "attributes", Attributes)
    assert read_tag_sets(attributes.tag_sets)[unpack(attributes.way_tags)[0]] == kept


def test_a_part_that_this_version_does_not_know_is_passed_over(copy):
    manifest = read_manifest(copy)
    manifest.shared["later"] = manifest.shared["names"]
    (copy / "manifest.json").write_bytes(sealed(manifest))
    assert arcway.Router(copy).nearest((24.94, 60.17))
