"""The limits that Linux's control groups put on this process, in version 1 or 2."""

import contextlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_ROOT = Path("/")


def core_limits(root: Path = _ROOT) -> Iterator[float]:
    for folder in _folders("cpu", root):
        cpu_max = _numbers(folder / "cpu.max")
        match cpu_max or _numbers(folder / "cpu.cfs_quota_us") + _numbers(
            folder / "cpu.cfs_period_us"
        ):
            case [quota, period] if quota > 0 and period > 0:
                yield quota / period


def memory_limits(root: Path = _ROOT) -> Iterator[int]:
    for folder in _folders("memory", root):
        yield from _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")


def _folders(controller: str, root: Path) -> Iterator[Path]:
    """Yield the folders of this process's group and of those above it, whose limits hold too."""
    groups = {}
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        groups.update(dict.fromkeys(controllers.split(","), PurePosixPath(group)))
    for line in _read(root / "proc/self/mountinfo").splitlines():
        words = line.split()
        top, mount_point, kind, options = words[3], words[4], words[-3], words[-1].split(",")
        has_controller = kind == "cgroup2" or (kind == "cgroup" and controller in options)
        group_path = groups.get("" if kind == "cgroup2" else controller)
        if has_controller and group_path:
            below = (
                group_path.relative_to(top) if group_path.is_relative_to(top) else PurePosixPath()
            )
            for folder in (below, *below.parents):
                yield root / mount_point.lstrip("/") / folder


def _numbers(path: Path) -> list[int]:
    """Return none if the file is missing, or says "max"."""
    with contextlib.suppress(ValueError):
        return list(map(int, _read(path).split()))
    return []


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
