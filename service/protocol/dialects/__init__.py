"""The requests of Mapbox's and Valhalla's navigation clients, read as queries of /route."""
