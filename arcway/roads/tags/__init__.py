"""What both the build and a request know of OpenStreetMap's tags, and of countries."""
