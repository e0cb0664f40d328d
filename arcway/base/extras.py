"""Importing the packages that are installed only on request."""

import importlib.util
from typing import Any

from .errors import InputError

_EXTRA_OF = {
    **dict.fromkeys(["geopandas", "pandas", "pyogrio", "pyproj", "shapely"], "geo"),
    "pyarrow": "parquet",
    **dict.fromkeys(["python_calamine", "xlsxwriter"], "excel"),
    "rasterio": "elevation",
    "vroom": "fleet",
}


class MissingExtraError(InputError, ImportError):
    pass


def need(module: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise _missing(module.partition(".")[0], purpose) from error


def need_installed(package: str, purpose: str) -> None:
    """For a package that another process imports."""
    if importlib.util.find_spec(package) is None:
        raise _missing(package, purpose)


def _missing(package: str, purpose: str) -> MissingExtraError:
    return MissingExtraError(
        f"{purpose} needs the package {package}: pip install 'arcway[{_EXTRA_OF[package]}]'"
    )
