"""The graph with its arcs turned round, for searching back from a target."""

from arcway.graph.csr import Graph

from .workshop import Workshop


def build(shop: Workshop) -> Graph:
    return shop.graph.reversed()
