"""The HTTP service. `create_app` is public; the modules beneath it are not."""

from .app import create_app

__all__ = ["create_app"]
