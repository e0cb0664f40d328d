"""Importing Arcway from a checkout, where three of its packages lie beside it and not within.

A script in the checkout's root gets this copy, even after `pip install .` has made another.
"""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_SIBLINGS = "arcway.config", "arcway.preprocessing", "arcway.service"


class _SiblingFinder:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_ROOT)]) if name in _SIBLINGS else None


def find_sibling_packages() -> None:
    if not (_ROOT / "arcway" / "config").exists() and (_ROOT / "pyproject.toml").exists():
        sys.meta_path.append(_SiblingFinder)
