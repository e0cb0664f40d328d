"""Removing nodes from a graph, with shortcuts that keep the distances among the rest."""
