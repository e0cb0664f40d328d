"""Turning a layer of lines into the ways, nodes and tags that a map would give."""
