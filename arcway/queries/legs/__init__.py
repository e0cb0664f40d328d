"""Finding the paths between snaps, which routes, tables, trips and matches share."""
