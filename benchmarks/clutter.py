"""Porto 4 x 4 with and without buildings, in Andorra's proportion: what they cost a build."""

import functools

from .building import build_afresh, compare_builds, in_turn
from .rivals import Arcway
from .scale import tiled_porto
from .setting import Setting, report
from .tiling import clutter_of


def run(setting: Setting) -> None:
    clutter = clutter_of(setting.maps / "andorra.osm.pbf")
    report("other ways for each road", f"{clutter.ways_per_road:.1f}")
    report("other nodes for each of a road", f"{clutter.nodes_per_road_node:.1f}")
    maps = tiled_porto(setting, clutter=clutter), tiled_porto(setting)
    full_mb, bare_mb = (path.stat().st_size / 1e6 for path in maps)
    report("the file", f"{full_mb / bare_mb:.2f} x the roads' ({full_mb:.0f} and {bare_mb:.0f} MB)")
    only_import = "--techniques", "dijkstra"
    builds = [
        functools.partial(build_afresh, Arcway(path, setting.work / "clutter"), *only_import)
        for path in maps
    ]
    compare_builds(*in_turn(builds, setting.rounds), "the roads'", "import")
