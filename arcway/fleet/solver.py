"""VROOM, in a process of its own: it holds the GIL while it solves, and cannot be interrupted."""

import contextlib
import os
import selectors
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import msgspec
import numpy as np

from arcway.base.arrays import U32
from arcway.base.deadline import check_deadline
from arcway.base.errors import ArcwayError, InvalidValueError
from arcway.base.extras import need_installed
from arcway.base.machine import script_command

Json = dict[str, Any]

_PROGRAM = Path(__file__).with_name("solver_process.py")
_SECONDS_BETWEEN_LOOKS = 0.05


class Solver:
    """Files carry each problem there. A line of input starts it, and a line of output answers."""

    def __init__(self, process: "subprocess.Popen[bytes]", folder: Path, log: IO[bytes]) -> None:
        self._process, self._folder, self._log = process, folder, log

    def solve(
        self,
        problem: Json,
        matrices: dict[tuple[str, str], U32],
        search: Json,
        while_waiting: Callable[[float], None],
    ) -> Json:
        """`matrices` go by profile and kind. `search` has the exploration, threads and seconds."""
        (self._folder / "problem.json").write_bytes(msgspec.json.encode(problem))
        for (profile, kind), matrix in matrices.items():
            np.save(self._folder / f"{profile}-{kind}.npy", matrix)
        process, started = self._process, time.monotonic()
        assert process.stdin
        assert process.stdout
        with contextlib.suppress(BrokenPipeError):  # the missing answer tells
            os.write(process.stdin.fileno(), msgspec.json.encode(search) + b"\n")
        with selectors.DefaultSelector() as selector:
            selector.register(process.stdout, selectors.EVENT_READ)
            while not selector.select(_SECONDS_BETWEEN_LOOKS):
                check_deadline()
                while_waiting(time.monotonic() - started)
        if not (line := process.stdout.readline()).endswith(b"\n"):
            self._log.seek(0)
            last_words = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise ArcwayError(
                f"The solver ended with status {process.wait()} ({last_words or 'no message'}). "
                "If it ran out of memory, split the problem."
            )
        answer: Json = msgspec.json.decode(line)
        if answer["code"]:
            raise InvalidValueError(f"The solver refuses the problem. {answer['error']}")
        return answer


@contextlib.contextmanager
def running_solver(niceness: int) -> Iterator[Solver]:
    """It loads while the caller makes the tables, and is ended with the block."""
    need_installed("vroom", "Planning tours")
    with (
        tempfile.TemporaryDirectory(prefix="arcway-solver-") as folder,
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            [*script_command(_PROGRAM), folder, str(os.getpid()), str(niceness)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        ) as process,
    ):
        try:
            yield Solver(process, Path(folder), log)
        finally:
            process.kill()
