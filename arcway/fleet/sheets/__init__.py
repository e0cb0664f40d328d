"""A fleet's day, read from the sheets that a dispatcher keeps."""

from .day import Day, read_day

__all__ = ["Day", "read_day"]
