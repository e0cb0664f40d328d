"""What `arcway info` and /info say about a dataset."""

from typing import Any

import msgspec

from .manifest import ArrayEntry, Manifest, PartEntry

_WORDS = {"sections": "edges"}  # the released JSON has the former


def summarise(manifest: Manifest) -> dict[str, Any]:
    return {
        "id": manifest.id,
        "format": manifest.format,
        "built_by": manifest.built_by,
        "built_at": manifest.built_at,
        "source": msgspec.to_builtins(manifest.source),
        "bytes": stored_bytes(manifest),
        "height_coverage": height_coverage(manifest),
        "chargers": charger_count(manifest),
        "profiles": {
            name: {
                "mode": network.mode,
                "weight_name": network.weight_name,
                "techniques": network.techniques,
                **network.counts,
            }
            for name, network in manifest.profiles.items()
        },
    }


def height_coverage(manifest: Manifest) -> Any:
    """Return the share of the roads' length that has heights."""
    part = manifest.shared.get("heights")
    return part.fields["covered_share"] if part else 0.0


def charger_count(manifest: Manifest) -> int:
    part = manifest.shared.get("chargers")
    places = part.fields["lonlat_e7"] if part else None
    return places.shape[0] if isinstance(places, ArrayEntry) else 0


def stored_bytes(manifest: Manifest) -> int:
    return sum(part.bytes for part in manifest.all_parts)


def describe(manifest: Manifest) -> str:
    """Return the sizes and what was skipped, for people to read."""
    lines = [
        f"Dataset {manifest.id} (format {manifest.format}), built at {manifest.built_at}",
        f"Source: {manifest.source.name}, {_megabytes(manifest.source.bytes)}",
    ]
    if "heights" in manifest.shared:
        lines += [f"Heights cover {height_coverage(manifest):.1%} of the roads."]
    if "car" in manifest.modes.values() or "chargers" in manifest.shared:
        lines += [f"Charging stations: {charger_count(manifest):,}"]
    if manifest.shared:
        lines += ["", "The roads, for all profiles:", *_sizes(manifest.shared)]
    for name, network in manifest.profiles.items():
        counts = ", ".join(f"{n:,} {_WORDS.get(what, what)}" for what, n in network.counts.items())
        lines += ["", f"{name}: {counts}", f"Techniques: {', '.join(network.techniques)}", "Sizes:"]
        lines += _sizes(network.parts)
        lines += ["Skipped:"] if network.skipped else []
        lines += [f"  {count:>9,} {reason}" for reason, count in sorted(network.skipped.items())]
    return "\n".join([*lines, "", f"The whole dataset: {_megabytes(stored_bytes(manifest))}"])


def _sizes(parts: dict[str, PartEntry]) -> list[str]:
    sizes = {name: entry.bytes for name, entry in parts.items()}
    sizes["in all"] = sum(sizes.values())
    return [f"  {name:<24}{_megabytes(size):>12}" for name, size in sizes.items()]


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.2f} MB"
