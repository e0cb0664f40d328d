"""Importing the packages that are installed only on request."""

import importlib
from typing import Any

from .errors import InputError

_EXTRA_OF = {
    **dict.fromkeys(["geopandas", "pandas", "pyogrio", "pyproj", "shapely"], "geo"),
    "pyarrow": "parquet",
    **dict.fromkeys(["python_calamine", "xlsxwriter"], "excel"),
    "rasterio": "elevation",
}


class MissingExtraError(InputError, ImportError):
    pass


def need(module: str, purpose: str) -> Any:
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs the package {package}: pip install 'arcway[{_EXTRA_OF[package]}]'"
        ) from error
