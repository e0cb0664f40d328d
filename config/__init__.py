"""The default settings and profiles, as data."""
