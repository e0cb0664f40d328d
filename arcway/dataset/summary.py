"""What `arcway info` and /info say about a dataset."""

from typing import Any

import msgspec

from .manifest import Manifest, NetworkEntry


def summarise(manifest: Manifest) -> dict[str, Any]:
    return {
        "id": manifest.id,
        "format": manifest.format,
        "built_by": manifest.built_by,
        "built_at": manifest.built_at,
        "source": msgspec.to_builtins(manifest.source),
        "bytes": sum(map(stored_bytes, manifest.profiles.values())),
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


def stored_bytes(network: NetworkEntry) -> int:
    return sum(part.bytes for part in network.parts.values())


def describe(manifest: Manifest) -> str:
    """Return the sizes and what was skipped, for people to read."""
    lines = [
        f"Dataset {manifest.id} (format {manifest.format}), built at {manifest.built_at}",
        f"Source: {manifest.source.name}, {_megabytes(manifest.source.bytes)}",
    ]
    for name, network in manifest.profiles.items():
        counts = ", ".join(f"{count:,} {what}" for what, count in network.counts.items())
        lines += ["", f"{name}: {counts}", f"Techniques: {', '.join(network.techniques)}", "Sizes:"]
        sizes = {part: entry.bytes for part, entry in network.parts.items()}
        sizes["in all"] = stored_bytes(network)
        lines += [f"  {part:<24}{_megabytes(size):>12}" for part, size in sizes.items()]
        lines += ["Skipped:"] if network.skipped else []
        lines += [f"  {count:>9,} {reason}" for reason, count in sorted(network.skipped.items())]
    return "\n".join(lines)


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.2f} MB"
