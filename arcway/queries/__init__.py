"""One module per kind of question, each of which puts snapping, search and tracing together."""
