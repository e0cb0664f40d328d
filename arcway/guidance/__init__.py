"""Turn-by-turn instructions."""
