"""Many-to-many tables, and the best order in which to visit their points."""
