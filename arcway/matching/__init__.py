"""Map matching: the likeliest way that a GPS trace took."""
