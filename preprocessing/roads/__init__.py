"""From ways to sections, the turn graph and the spatial index."""
