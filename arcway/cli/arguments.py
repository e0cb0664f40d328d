"""Kinds of argument that several sub-commands take."""

from typing import Any

import click

# Click would take -8.61,41.15 for an option.
WITH_NEGATIVE_NUMBERS = {"ignore_unknown_options": True, "show_default": True}


def _point(text: str) -> Any:
    if text.startswith("--"):
        raise click.NoSuchOption(text)
    try:
        lon, lat = map(float, text.split(","))
    except ValueError:
        raise ValueError(f"'{text}' is not a point. Write LON,LAT, as in -8.61,41.15.") from None
    return lon, lat


POINT = click.types.FuncParamType(_point)
