"""Which profile of a dataset answers to which name."""

from arcway.base.errors import InvalidValueError

_NAMES_OF_MODE = {
    "car": ("car", "driving", "drive"),
    "bike": ("bike", "bicycle", "cycling"),
    "foot": ("foot", "walking", "walk"),
}
_MODE_OF_NAME = {name: mode for mode, names in _NAMES_OF_MODE.items() for name in names}


def is_name_of_mode(name: str) -> bool:
    return name.lower() in _MODE_OF_NAME


def resolve_profile(name: str | None, mode_of_profile: dict[str, str]) -> str:
    """Match a profile's own name, then its mode's names. A lone profile takes unknown names too."""
    if name in mode_of_profile:
        return str(name)
    mode = _MODE_OF_NAME.get(name.lower()) if name else None
    if name is None or (mode is None and len(mode_of_profile) == 1):
        return next(iter(mode_of_profile))
    if mode in mode_of_profile:
        return str(mode)
    for profile, its_mode in mode_of_profile.items():
        if its_mode == mode:
            return profile
    remedy = (
        f" Add it with: arcway build MAP -o DIR --profile {','.join([*mode_of_profile, mode])}"
        if mode
        else ""
    )
    raise InvalidValueError(
        f"This dataset has no profile '{name}'. It has: {', '.join(mode_of_profile)}.{remedy}"
    )
