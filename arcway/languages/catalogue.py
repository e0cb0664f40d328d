"""Finding and reading the catalogues."""

import functools
import re
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from arcway.base.errors import InvalidOptionsError

if TYPE_CHECKING:
    from babel import Locale

FOLDER = Path(__file__).with_name("catalogues")

_TAG = re.compile(r"[a-z]{2,3}(-[a-z0-9]{1,8}){0,7}")
_OPTIONAL = re.compile(r"\[([^]]*\{(\w+)\}[^]]*)\]")


class Catalogue(NamedTuple):
    locale: "Locale"
    messages: dict[str, str]
    # By their context, such as "ordinal other". Which of them there are depends on the language.
    forms: dict[str, str]


@functools.cache
def _tags() -> dict[str, str]:
    return {tag.lower(): tag for tag in sorted(path.stem for path in FOLDER.glob("*.po"))}


def languages() -> list[str]:
    """Return the tags of the languages in which directions are given."""
    return list(_tags().values())


def nearest_tag(tag: str) -> str:
    """Drop a tag's last parts until a catalogue has it, as BCP 47's lookup does."""
    wanted = tag.lower().replace("_", "-") if isinstance(tag, str) else ""
    if _TAG.fullmatch(wanted):
        while wanted:
            if wanted in _tags():
                return _tags()[wanted]
            wanted = wanted.rpartition("-")[0]
    raise InvalidOptionsError(
        f"There are no directions in the language {tag!r:.40}. Use one of {', '.join(languages())}."
    )


def read_catalogue(tag: str) -> Catalogue:
    from babel import Locale
    from babel.messages.pofile import read_po

    with (FOLDER / f"{tag}.po").open("rb") as file:
        read = read_po(file, abort_invalid=True)
    entries = [entry for entry in read if entry.id]
    return Catalogue(
        locale=read.locale or Locale.parse(tag, sep="-"),
        messages={str(entry.id): str(entry.string) for entry in entries if not entry.context},
        forms={entry.context: str(entry.string) for entry in entries if entry.context},
    )


def with_parts(message: str, **is_given: bool) -> str:
    """Keep the parts in square brackets whose placeholders are given, and drop the others."""
    return _OPTIONAL.sub(lambda part: part[1] if is_given.get(part[2]) else "", message)
