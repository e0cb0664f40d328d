"""The command that plans a fleet's day."""
