"""Reading a query's points, and putting them on the roads."""
