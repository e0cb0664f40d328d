"""Routes for electric vehicles, with charging stops where the charge does not suffice."""
