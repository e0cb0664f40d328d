"""Electric vehicles: what a road draws from the battery, and the searches that heed it."""
