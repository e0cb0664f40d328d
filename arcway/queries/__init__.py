"""One module per kind of question, each of which puts snapping, search and tracing together."""

import sys

from arcway.results import model

sys.modules[f"{__name__}.results"] = model  # where pickles of the second release look for it
