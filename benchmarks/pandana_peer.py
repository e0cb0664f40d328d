"""pandana and OSMnx with NetworkX, on arrays from a file. It runs in their own environment.

It prints the seconds for each set-up, and then for each line of input those of the two analyses.
"""

import contextlib
import json
import os
import sys
import time

import networkx
import numpy as np
import osmnx
import pandana
import pandas

_SAMPLE = 200

answers = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)  # pandana's own lines go elsewhere
given, seconds = np.load(sys.argv[1]), {}
homes, clinics, limit_s = given["homes"], given["clinics"], float(given["limit_s"])


@contextlib.contextmanager
def timing(name):
    started = time.perf_counter()
    yield
    seconds[name] = time.perf_counter() - started


x, y = (pandas.Series(given[axis], given["osmid"]) for axis in "xy")
with timing("pandana's set-up"):
    tails, heads = pandas.Series(given["u"]), pandas.Series(given["v"])
    network = pandana.Network(
        x, y, tails, heads, pandas.DataFrame({"s": given["duration_s"]}), twoway=False
    )

graph = networkx.MultiDiGraph(crs="EPSG:4326")
graph.add_nodes_from((node, {"x": x[node], "y": y[node]}) for node in x.index.tolist())
graph.add_weighted_edges_from(
    zip(tails.tolist(), heads.tolist(), given["duration_s"].tolist(), strict=True)
)
starts, ends = (
    osmnx.nearest_nodes(graph, *points.T).tolist() for points in (homes[:_SAMPLE], clinics)
)
with timing("NetworkX's nearest"):
    networkx.multi_source_dijkstra_path_length(graph.reverse(copy=False), set(ends))
with timing("NetworkX's accessibility"):
    for start in starts:
        networkx.single_source_dijkstra_path_length(graph, start, limit_s).keys() & ends
seconds["NetworkX's accessibility"] *= len(homes) / _SAMPLE

for _ in sys.stdin:
    with timing("nearest"):
        network.set_pois("clinics", 4 * limit_s, 1, *map(pandas.Series, clinics.T))
        nearest = network.nearest_pois(4 * limit_s, "clinics", 1, include_poi_ids=True)
        nearest = nearest.loc[network.get_node_ids(*map(pandas.Series, homes.T))]
    with timing("accessibility"):
        network.set(network.get_node_ids(*map(pandas.Series, clinics.T)))
        counts = network.aggregate(limit_s, type="count", decay="flat")
        counts = counts.loc[network.get_node_ids(*map(pandas.Series, homes.T))]
    found = {"median_s": float(nearest[1].median()), "mean_count": float(counts.mean())}
    print(json.dumps(seconds | found), file=answers, flush=True)
