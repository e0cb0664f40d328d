"""The offline pipeline: from a map to a dataset."""
