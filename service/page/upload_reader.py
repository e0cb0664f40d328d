"""The program that reads uploaded sheets. It is run by its path, and so imports no server."""

import contextlib
import datetime
import logging
import logging.handlers
import re
import resource
import sys
from pathlib import Path
from typing import Any

import msgspec

from arcway.base.errors import InputError

_TWO_NUMBERS = re.compile(rb"\s*-?\d+\.\d+ *([,;\t ]) *-?\d+\.\d+ *(?:[\r\n]|$)")


class Task(msgspec.Struct):
    stops: str
    vehicles: str
    date: datetime.date | None
    answer: str  # the file to write
    most_memory_bytes: int


def _give_header_to_bare_points(path: Path) -> int:
    """Return how many lines were added."""
    if bare := _TWO_NUMBERS.match(content := path.read_bytes()):
        path.write_bytes(b"lon%blat\n%b" % (bare[1], content))
    return int(bool(bare))


def _read(task: Task) -> dict[str, Any]:
    from arcway.fleet.sheets import read_day  # which the server, importing Task, does without

    warnings = logging.handlers.BufferingHandler(sys.maxsize)
    logging.getLogger("arcway").addHandler(warnings)
    added_lines = _give_header_to_bare_points(Path(task.stops))
    try:
        day = read_day(Path(task.stops), Path(task.vehicles), when=task.date)
    except InputError as error:
        return {"error": str(error)}
    return {
        "problem": day.problem,
        "loads": day.loads,
        "bad_rows": [
            {
                "description": stop.name,
                "location": stop.step.get("location"),
                "detail": f"In line {stop.row.line - added_lines}, {stop.fault}.",
            }
            for stop in day.stops.values()
            if stop.fault
        ],
        "notes": [record.getMessage() for record in warnings.buffer],
    }


def main() -> None:
    task = msgspec.json.decode(sys.stdin.buffer.read(), type=Task)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError):  # the limit is lower already, or macOS takes none
        resource.setrlimit(resource.RLIMIT_DATA, (task.most_memory_bytes,) * 2)
    Path(task.answer).write_bytes(msgspec.json.encode(_read(task)))


if __name__ == "__main__":
    main()
