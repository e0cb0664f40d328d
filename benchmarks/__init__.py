"""Arcway beside the real OSRM. docs/performance.md says how to run these, and what they gave."""
