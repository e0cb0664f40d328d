"""What a request's arcs cost, and which search finds its routes."""
