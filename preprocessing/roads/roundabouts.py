"""Keeping routes from cutting across a roundabout where two of its arms share a node."""

import itertools
from collections.abc import Iterator

import numpy as np

from arcway.roads.kinds import PUSHING, ROUNDABOUT

from .edges import Network
from .junctions import Junctions
from .restrictions import Run


def turns_against_the_flow(network: Network, junctions: Junctions) -> Iterator[Run]:
    """Yield the turns from one arm into another that the flow has already passed."""
    kind, heading = network.edges.kind, network.heading_deg
    is_ridden = (network.access > 0) & (kind & PUSHING == 0)
    is_flow = (kind & ROUNDABOUT > 0) & is_ridden & ~is_ridden[np.arange(len(kind)) ^ 1]
    on_ring = np.unique(network.end_junction[is_flow])
    for junction in on_ring[np.diff(junctions.first_arrival)[on_ring] > 3].tolist():
        first, end = junctions.first_arrival[junction : junction + 2]
        exits = (junctions.arrivals[first:end] ^ 1).tolist()
        ring = sorted(
            (branch for branch in exits if kind[branch] & ROUNDABOUT), key=is_flow.__getitem__
        )
        if len(ring) != 2 or not is_flow[ring[1]]:
            continue
        back, ahead = ring
        # Clockwise from the way ahead, the way back parts the ring's outside from its inside.
        angle = {branch: (heading[branch] - heading[ahead]) % 360 for branch in exits}
        for entry, leaving in itertools.permutations(set(exits) - set(ring), 2):
            is_passed = angle[entry] < angle[leaving] < angle[back]
            is_passed |= angle[entry] > angle[leaving] > angle[back]
            if is_passed and is_ridden[entry ^ 1] and is_ridden[leaving]:
                yield entry ^ 1, leaving
