"""Distances and ordinals in words."""

from .catalogue import Catalogue

_FOOT_M, _MILE_M = 0.3048, 1609.344
_QUARTERS = {0.25: "a quarter mile", 0.5: "half a mile", 0.75: "three quarters of a mile"}
_ORDINALS = "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"


def rounded(metres: float, is_imperial: bool) -> tuple[float, str]:
    """Return the amount that a voice would say, and its unit as Babel names it."""
    small = metres / _FOOT_M if is_imperial else metres
    if small < (1050 if is_imperial else 975):
        step = 10 if small < 100 else 100 if is_imperial and small > 300 else 50
        return _nearest(small, step), "foot" if is_imperial else "meter"
    large = metres / (_MILE_M if is_imperial else 1000)
    step_size = 0.25 if is_imperial and large < 1 else 0.5 if large < 5 else 1
    return _nearest(large, step_size), "mile" if is_imperial else "kilometer"


def _nearest(amount: float, step: float) -> float:
    return max(1, int(amount / step + 0.5)) * step


def amount_in_words(catalogue: Catalogue, amount: float, unit: str) -> str:
    from babel.numbers import format_decimal
    from babel.units import format_unit

    if amount in _QUARTERS:
        return catalogue.messages[_QUARTERS[amount]]
    locale, number = catalogue.locale, int(amount) if amount == int(amount) else amount
    # Babel knows only the nominative, so a catalogue may give another case.
    if form := catalogue.forms.get(f"{unit} {locale.plural_form(number)}"):
        return form.format(number=format_decimal(number, locale=locale))
    return format_unit(number, f"length-{unit}", "long", locale=locale)


def ordinal_in_words(catalogue: Catalogue, number: int, is_spoken: bool) -> str:
    """A voice gets a word, since it cannot tell the gender or the case from the digits."""
    if is_spoken and number <= len(_ORDINALS):
        return catalogue.messages[_ORDINALS[number - 1]]
    form = catalogue.forms.get(f"ordinal {catalogue.locale.ordinal_form(number)}")
    return (form or catalogue.forms["ordinal other"]).format(number=number)
