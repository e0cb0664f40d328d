"""Directions in words. Each language is one gettext file in `catalogues/`."""

from .catalogue import languages
from .language import Language, find_language
from .signs import Words

__all__ = ["Language", "Words", "find_language", "languages"]
