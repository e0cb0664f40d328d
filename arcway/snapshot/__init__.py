"""An open dataset: its graphs, engines and pools, and the traffic that is live."""
