"""The program that solver.py starts. It imports nothing of Arcway, and so starts sooner."""

import ctypes
import json
import os
import signal
import sys
from datetime import timedelta
from pathlib import Path
from typing import Any

_SET_PARENT_DEATH_SIGNAL = 1


def main(folder: Path, parent: int, niceness: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    if os.getppid() != parent:
        return
    os.nice(niceness)
    import numpy as np
    import vroom

    def solve(exploration: int, threads: int, seconds: float) -> Any:
        problem = vroom.Input.from_json(folder / "problem.json")
        for path in folder.glob("*.npy"):
            profile, kind = path.stem.split("-")
            getattr(problem, f"set_{kind}_matrix")(profile, np.load(path))
        return problem.solve(exploration, threads, timedelta(seconds=seconds)).to_dict()

    for line in sys.stdin:
        try:
            answer = solve(**json.loads(line))
        except Exception as error:
            if not type(error).__name__.startswith("Vroom"):  # whose classes are not public
                raise
            answer = {"code": 2, "error": str(error)}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
