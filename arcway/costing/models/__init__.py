"""Custom models: a request's own speeds, priorities and turn penalties, as GraphHopper has them."""
