"""OSRM's v1 protocol on the wire: reading requests and writing answers."""
