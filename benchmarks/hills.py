"""Times on hills against recorded outings, and what heights add to a build."""

import functools
from pathlib import Path

import geopandas
import numpy as np
import pandas
import shapely

import arcway

from .building import build_afresh, in_turn
from .rivals import Arcway
from .setting import Setting, report

_STANDING_M_PER_S = {"walk": 0.25, "bike": 0.6, "mtb": 0.6}
_WAYS = {"walk": ("foot", "path"), "bike": ("bike", "tertiary"), "mtb": ("bike", "track")}
_TILES = {"andorra": "N42E001.hgt.zip", "rhine-neckar": "N49E008.hgt.gz"}


def run(setting: Setting) -> None:
    for mode in _WAYS:
        for has_heights in (True, False):
            errors = outing_errors(setting.maps, setting.work / "outings", mode, has_heights)
            what = f"{mode}, {'with' if has_heights else 'without'} heights: mean error"
            report(what, "{:.0%}, and {:.0%} at each person's own pace".format(*errors))
    error = signpost_error(setting.maps, setting.work / "outings")
    report("Swiss signposts: mean error", f"{error:.0%}")
    for name, tile in _TILES.items():
        ours = Arcway(setting.maps / f"{name}.osm.pbf", setting.work / "hills")
        for profile in ("car", "foot"):
            _compare_builds(setting, ours, profile, setting.maps / "elevation" / tile)


def outing_errors(maps: Path, folder: Path, mode: str, has_heights: bool) -> tuple[float, float]:
    """Stops are left out. A person's own pace is the median over their outings."""
    rows = pandas.read_csv(maps / "outings.csv.gz")
    outings = [fixes for _, fixes in rows[rows["mode"] == mode].groupby("outing")]
    profiles = [(fixes.distance_m, fixes.height_m * has_heights) for fixes in outings]
    moving_s = []
    for fixes in outings:
        step_m, step_s = np.diff(fixes.distance_m), np.diff(fixes.time_s)
        moves = step_m > _STANDING_M_PER_S[mode] * step_s
        moving_s.append(step_s[moves].sum() * step_m.sum() / step_m[moves].sum())
    ratio = pandas.Series(_durations_s(profiles, folder, *_WAYS[mode]) / moving_s)
    pace = ratio.groupby(np.array([fixes.person.iloc[0] for fixes in outings])).transform("median")
    return (ratio - 1).abs().mean(), (ratio / pace - 1).abs().mean()


def signpost_error(maps: Path, folder: Path) -> float:
    """Only totals are known, so each trail rises and then falls at one grade."""
    trails = pandas.read_csv(maps / "swiss-hiking-times.csv").dropna()
    profiles = [
        (
            [0, 1000 * km * (up + 1) / (up + down + 2), 1000 * km],
            [2000, 2000 + up, 2000 + up - down],
        )
        for km, up, down in trails[["distance_km", "ascent_m", "descent_m"]].to_numpy()
    ]
    return np.abs(_durations_s(profiles, folder, "foot", "path") / 60 / trails.minutes - 1).mean()


def _durations_s(profiles: list, folder: Path, profile: str, highway: str) -> np.ndarray:
    """Lay each profile of distances and heights out as a road of its own."""
    shapes = [
        shapely.linestrings(np.add(along_m, 420_000), 3000 * row, height_m)
        for row, (along_m, height_m) in enumerate(profiles)
    ]
    lines = geopandas.GeoDataFrame({"highway": highway}, range(len(shapes)), geometry=shapes)
    lines = lines.set_crs(32632)
    router = arcway.Router(arcway.build(lines, folder, profile=profile, techniques="none"))
    ends = [shapely.get_coordinates(line)[[0, -1]] for line in lines.to_crs(4326).geometry]
    return np.array([router.route(pair, snapping="any").duration_s for pair in ends])


def _compare_builds(setting: Setting, ours: Arcway, profile: str, tile: Path) -> None:
    options = [("--profile", profile, "--elevation", tile), ("--profile", profile)]
    sizes = []
    for chosen in options:
        build_afresh(ours, *chosen)
        sizes.append(ours.stored_mb())
    builds = [functools.partial(build_afresh, ours, *chosen) for chosen in options]
    hilly, flat = in_turn(builds, setting.rounds)
    figures = f"{hilly.seconds / flat.seconds - 1:.0%} of the time, {sizes[0] / sizes[1] - 1:.1%}"
    report(f"{ours.source.name}, {profile}: heights add", f"{figures} of the size")
