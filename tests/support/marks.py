import pytest


def mostly_slow(values, quick):
    """Return parameters of which `make test` takes only the quick ones."""
    return [v if v in quick else pytest.param(v, marks=pytest.mark.slow) for v in values]
