"""The sub-commands that look at a dataset."""

import json
from pathlib import Path

import click

from arcway.dataset.checksum_cache import distrusting_checksum_cache
from arcway.dataset.manifest import read_manifest
from arcway.dataset.reader import Dataset
from arcway.dataset.summary import describe, summarise
from arcway.dataset.traffic import live_state, open_traffic
from arcway.dataset.writer import writing_dataset

_FOLDER = click.argument("folder", metavar="DIR", type=Path)


@click.command()
@_FOLDER
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def info(folder: Path, as_json: bool) -> None:
    """Say what a dataset holds."""
    manifest = read_manifest(folder)
    state = live_state(folder, manifest.id)
    traffic = state and state.summary()
    if as_json:
        click.echo(json.dumps(summarise(manifest) | {"traffic": traffic}, indent=2))
        return
    click.echo(describe(manifest))
    if traffic:
        click.echo(
            "Live traffic: {matched_rows:,} of {rows:,} rows, {age_s:,.0f} s old".format(**traffic)
        )


@click.command()
@_FOLDER
def verify(folder: Path) -> None:
    """Check every file of a dataset against its checksum."""
    with distrusting_checksum_cache():
        dataset = Dataset(folder)
        manifest, _ = dataset.manifest, open_traffic(dataset)
    count = len(manifest.all_parts)
    click.echo(f"Dataset {manifest.id} is whole: all {count} files match their checksums.")


@click.command()
@_FOLDER
def rollback(folder: Path) -> None:
    """Swap a dataset's live version and the one before it. Running servers follow."""
    with writing_dataset(folder) as writer:
        manifest = writer.restore_previous()
    click.echo(f"Dataset {manifest.id}, built at {manifest.built_at}, is live again.")
