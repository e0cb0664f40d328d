"""Charging stations, from the map and from a file of the user's."""
