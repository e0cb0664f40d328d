"""Ground for drawn maps."""

import numpy as np
import pytest

ORIGIN = 10.5, 50 + 300 / 3600
_SIDE = 3601  # of a tile at one second
_M_PER_DEG_EAST, _M_PER_DEG_NORTH = 71_572, 111_231  # there


def write_tile(folder, height_at):
    """Write the SRTM tile around `ORIGIN`, and return it.

    `height_at` takes arrays of the metres east and south of there. The tile is void from 6 km on.
    """
    steps = np.arange(-300, 301)
    east_m, south_m = np.meshgrid(steps * _M_PER_DEG_EAST / 3600, steps * _M_PER_DEG_NORTH / 3600)
    tile = np.full((_SIDE, _SIDE), -32768, ">i2")
    tile[3000:, 1500:2101] = np.rint(height_at(east_m, south_m) + 0 * east_m)
    tile.tofile(folder / "N50E010.hgt")
    return folder / "N50E010.hgt"


def near(*expected, within=0.02):
    return pytest.approx(list(expected), abs=within, nan_ok=True)
