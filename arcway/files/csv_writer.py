"""Writing the cells of a CSV file."""

import re

import msgspec
import numpy as np
from numpy.typing import ArrayLike

_NEEDS_QUOTES = re.compile(r'[,"\r\n]|^\s|\s$')


def csv_cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def number_cells(values: ArrayLike) -> list[str]:
    """Write each number as briefly as is exact, and many times faster than `repr` does."""
    numbers = np.asarray(values, np.float64) + 0.0  # which turns -0 into 0
    text = msgspec.json.encode(numbers.tolist()).decode()
    cells = f"{text[1:-1]},".replace(".0,", ",").replace("null", "inf").split(",")[:-1]
    for place in np.flatnonzero(numbers == -np.inf):
        cells[place] = "-inf"
    return cells
