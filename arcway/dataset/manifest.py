"""The JSON file that says what a dataset holds. docs/dataset.md describes the format."""

import json
from pathlib import Path
from typing import Any

import msgspec
import xxhash
from msgspec import Struct

from arcway.base.errors import DatasetError

FORMAT = 2
MANIFEST = "manifest.json"
GRAPH_MODE = "graph"  # the mode and the name of a network that does not stand for roads

REBUILD = "Build it again with `arcway build`, or copy it again."


class ArrayEntry(Struct):
    dtype: str
    shape: list[int]
    offset: int


class PartEntry(Struct):
    file: str
    bytes: int
    checksum: str
    fields: dict[str, ArrayEntry | int | float]
    build_s: float = 0.0


class NetworkEntry(Struct):
    """One graph with its indexes: the roads as one profile sees them."""

    mode: str
    weight_name: str
    techniques: list[str]
    options: dict[str, Any]  # the profile, as it was when the dataset was built
    counts: dict[str, int]
    skipped: dict[str, int]
    parts: dict[str, PartEntry]


class Source(Struct):
    name: str
    bytes: int
    sha256: str


class Manifest(Struct, omit_defaults=True):
    format: int
    id: str  # the same for datasets that give the same answers
    built_by: str
    built_at: str
    source: Source
    profiles: dict[str, NetworkEntry]
    shared: dict[str, PartEntry] = {}  # the roads, for all profiles

    @property
    def all_parts(self) -> list[PartEntry]:
        profile_parts = (
            part for network in self.profiles.values() for part in network.parts.values()
        )
        return [*self.shared.values(), *profile_parts]

    @property
    def modes(self) -> dict[str, str]:
        return {name: entry.mode for name, entry in self.profiles.items()}


def sealed(record: Any) -> bytes:
    """Write a record as JSON with a checksum: a wrong offset in it would mislead a kernel."""
    content = msgspec.to_builtins(record)
    return json.dumps({**content, "checksum": digest(content)}, indent=1).encode()


def unsealed(text: bytes) -> dict[str, Any]:
    content = json.loads(text)
    if not isinstance(content, dict) or content.pop("checksum", None) != digest(content):
        raise ValueError("its checksum does not match")
    return content


def digest(content: Any) -> str:
    return xxhash.xxh3_128_hexdigest(json.dumps(content, sort_keys=True).encode())


def read_manifest(folder: Path, name: str = MANIFEST) -> Manifest:
    path = folder / name
    try:
        text = path.read_bytes()
        _refuse_other_format(folder, json.loads(text))
        return msgspec.convert(unsealed(text), Manifest)
    except (FileNotFoundError, NotADirectoryError) as error:
        raise DatasetError(
            f"There is no dataset in {folder}. Make one with: arcway build MAP -o FOLDER"
        ) from error
    except OSError as error:
        raise DatasetError(f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, msgspec.ValidationError) as error:
        raise DatasetError(f"{path} is damaged: {error}. {REBUILD}") from error


def _refuse_other_format(folder: Path, content: Any) -> None:
    found = content.get("format") if isinstance(content, dict) else None
    if isinstance(found, int) and found > FORMAT:
        raise DatasetError(
            f"The dataset in {folder} has format {found}, and this Arcway reads up to format "
            f"{FORMAT}. Upgrade Arcway, or build the dataset again with this version."
        )
