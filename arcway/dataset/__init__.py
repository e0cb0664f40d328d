"""The dataset format: a manifest, and parts made of flat arrays."""
