import json

import pytest

from arcway.algorithms.techniques.reach import Reaches
from arcway.algorithms.techniques.registry import TECHNIQUES
from arcway.base.arrays import frozen
from arcway.snapshot.indexed_graph import IndexedGraph

KEYS = {"query_us", "path_us", "settled", "lookups", "speedup", "build_s", "bytes", "mismatches"}


@pytest.mark.slow
def test_every_technique_is_compared_and_plotted(run, helsinki, tmp_path):
    done = run("bench", helsinki, "--json", "--queries", 3, "--plot", tmp_path / "ranks.svg")
    rows = json.loads(done.stdout)["techniques"]
    assert list(rows) == list(TECHNIQUES)
    assert all(row.keys() == KEYS and row["mismatches"] == 0 for row in rows.values())
    assert (rows["dijkstra"]["speedup"], rows["dijkstra"]["bytes"]) == (1, 0)
    assert "Dijkstra rank" in (tmp_path / "ranks.svg").read_text()


@pytest.mark.slow
def test_a_wrong_answer_fails_the_run(run, helsinki, monkeypatch):
    def spoil(network, *arguments, opening=IndexedGraph.__init__):
        opening(network, *arguments)
        engine = network.engines["reach"]
        hasty = engine._replace(reaches=frozen(Reaches(engine.reaches.bound // 9)))
        network.engines = {"dijkstra": network.engines["dijkstra"], "reach": hasty}

    monkeypatch.setattr(IndexedGraph, "__init__", spoil)
    done = run("bench", helsinki, "--queries", 50)
    assert done.exit_code == 1
    assert "differ from Dijkstra's algorithm: reach" in done.stderr
