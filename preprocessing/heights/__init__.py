"""The heights of the roads: from those of the ground to the stored part."""
