"""The class of processor that kernels are compiled for, so that they serve a mixed fleet."""

import functools
import platform

import numba
from llvmlite import binding

# The levels of the x86-64 psABI, each with what it adds. The fourth brings our kernels nothing.
_X86_LEVELS = {
    "x86-64": (),
    "x86-64-v2": ("cx16", "sahf", "popcnt", "sse3", "ssse3", "sse4.1", "sse4.2"),
    "x86-64-v3": ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"),
}


def class_of(machine: str, features: dict[str, bool]) -> str | None:
    if machine != "x86_64":
        return "generic" if machine in ("aarch64", "arm64") else None
    best = None
    for level, added in _X86_LEVELS.items():
        if not all(map(features.get, added)):
            break
        best = level
    return best


@functools.cache
def compile_for_class() -> str | None:
    """Numba has one target for a process. Where NUMBA_CPU_NAME or the like names it, that holds."""
    if numba.config.CPU_NAME is not None or numba.config.CPU_FEATURES is not None:
        return None
    try:
        cpu_class = class_of(platform.machine(), binding.get_host_cpu_features())
    except RuntimeError:  # LLVM cannot tell
        return None
    if cpu_class:
        numba.config.CPU_NAME, numba.config.CPU_FEATURES = cpu_class, ""
    return cpu_class
