"""One module per index. Each is named as the part that its `build` returns."""
