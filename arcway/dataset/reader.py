"""Opening a dataset."""

import functools
import os
from pathlib import Path
from typing import TypeVar

from arcway.base.errors import DatasetError

from . import format_1
from .manifest import FORMAT, MANIFEST, REBUILD, Manifest, read_manifest
from .parts import Fields, map_part, view_part, view_parts

Parts = TypeVar("Parts")


class Dataset:
    """All files are checked and mapped at once, so a later build cannot take one away."""

    def __init__(
        self,
        folder: str | os.PathLike[str],
        manifest_name: str = MANIFEST,
        *,
        manifest: Manifest | None = None,
    ) -> None:
        self.folder = Path(folder)
        self.manifest: Manifest = manifest or read_manifest(self.folder, manifest_name)
        shared = {
            name: map_part(self.folder, entry) for name, entry in self.manifest.shared.items()
        }
        self._parts: dict[str, dict[str, Fields]] = {}
        for profile, network in self.manifest.profiles.items():
            profile_parts = {
                name: map_part(self.folder, entry) for name, entry in network.parts.items()
            }
            self._parts[profile] = (
                format_1.upgrade(profile_parts)
                if self.manifest.format == 1
                else shared | profile_parts
            )

    def has_part(self, profile: str, name: str) -> bool:
        return name in self._parts[profile]

    def part(self, profile: str, name: str, kind: type[Parts]) -> Parts:
        try:
            return view_part(self._parts[profile].__getitem__, name, kind)
        except KeyError as missing:
            older = self.manifest.format < FORMAT
            advice = (
                "It has an older format. Build it again with `arcway build`." if older else REBUILD
            )
            raise DatasetError(f"The dataset in {self.folder} lacks {missing}. {advice}") from None

    def parts(self, profile: str, bundle: type[Parts]) -> Parts:
        found: Parts = view_parts(functools.partial(self.part, profile), bundle)
        return found
