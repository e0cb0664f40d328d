"""Who may import whom."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = {
    "arcway": "arcway",
    "config": "arcway/config",
    "preprocessing": "arcway/preprocessing",
    "service": "arcway/service",
}
BY_NAME_ONLY = ("arcway.preprocessing", "arcway.service")
LAYERS = ("base", "languages", "dataset", "algorithms", "roads", "results", "snapshot", "costing")
LAYERS += ("queries", "fleet", "the public modules", "cli")
ALGORITHMS = ("graph", "queues", "search", "techniques", "customizing", "paths")
QUERIES = ("points", "context", "legs", "guidance", "route", "table", "trip", "match", "isochrone")
QUERIES += ("nearest", "costs", "search_space", "export")
WEB = ("flask", "gunicorn", "redis", "werkzeug")


def imports_in(folder):
    for path in (ROOT / folder).rglob("*.py"):
        package = ".".join([PACKAGES[folder], *path.relative_to(ROOT / folder).parts[:-1]])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level <= package.count(".") + 1, f"{path} climbs out of {folder}"
                if node.level == 0 or folder == "arcway":
                    module = resolve_name("." * node.level + (node.module or ""), package)
                    yield from ((path, f"{module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "banned"),
    [("arcway", (*WEB, "osmium")), ("preprocessing", WEB), ("service", ("osmium",))],
)
def test_import_rules(folder, banned):
    found = list(imports_in(folder))
    assert found
    assert [item for item in found if item[1].startswith((*banned, *BY_NAME_ONLY))] == []


def layer_of(module):
    """Return a module's place in LAYERS, and within the algorithms or the queries."""
    _, first, second, *_ = *module.split("."), "", ""
    parts = {"algorithms": ALGORITHMS, "queries": QUERIES}.get(first, ())
    inner = parts.index(second) if second in parts else 0
    return LAYERS.index(first if first in LAYERS else "the public modules"), inner


def test_no_import_runs_upwards():
    assert {path.parent.name for path in ROOT.glob("arcway/*/__init__.py")} < set(LAYERS)
    assert {p.parent.name for p in ROOT.glob("arcway/algorithms/*/__init__.py")} == set(ALGORITHMS)
    assert {p.stem for p in ROOT.glob("arcway/queries/[a-z]*")} == set(QUERIES)
    links = [
        (".".join(path.relative_to(ROOT).with_suffix("").parts), imported)
        for path, imported in imports_in("arcway")
        if imported.startswith("arcway") and path.name != "__main__.py"
    ]
    assert len(links) > 100
    assert [link for link in links if layer_of(link[0]) < layer_of(link[1])] == []
