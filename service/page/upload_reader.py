"""The program that reads uploaded sheets. It is run by its path, and so imports no server."""

import contextlib
import logging
import logging.handlers
import resource
import sys
from pathlib import Path
from typing import Any

import msgspec

from arcway.base.errors import InputError
from arcway.fleet.sheets import read_day


def _read(stops: Path, vehicles: Path, most_bytes: int) -> dict[str, Any]:
    warnings = logging.handlers.BufferingHandler(sys.maxsize)
    logging.getLogger("arcway").addHandler(warnings)
    try:
        day = read_day(stops, vehicles)
    except InputError as error:
        return {"error": str(error)}
    if (size := len(msgspec.json.encode(day.problem))) > most_bytes:
        return {
            "error": f"{stops} and {vehicles} make a request of {size:,} bytes, and this server "
            f"takes {most_bytes:,}. Split the day, or raise the server's setting max_body_bytes."
        }
    guesses = [record.getMessage() for record in warnings.buffer]
    return {"problem": day.problem, "notes": [*guesses, *day.skipped]}


def main(stops: str, vehicles: str, most_memory_bytes: str, most_bytes: str) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError):  # the limit is lower already, or macOS takes none
        resource.setrlimit(resource.RLIMIT_DATA, (int(most_memory_bytes),) * 2)
    found = _read(Path(stops), Path(vehicles), int(most_bytes))
    sys.stdout.buffer.write(msgspec.json.encode(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
