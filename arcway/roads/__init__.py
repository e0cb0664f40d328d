"""Between places on Earth and nodes of the graph: snapping, tracing and shapes."""
