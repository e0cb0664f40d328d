"""The examples of the README and the docs, run as a reader would on the sample map."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from arcway.base.folders import SAMPLE_MAP
from arcway.service.protocol.options import OPTIONS_OF_SERVICE

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# CI itself runs make, test_cluster.py has a scheduler of its own, and benchmarks are no tests.
RUN_ELSEWHERE = re.compile(r"make |dask |.* --scheduler |python -m benchmarks ")


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_the_examples_run(page, run, serve, redis_server, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLE_MAP, "city.osm.pbf")
    names, server = {}, None
    for language, file_name, text in BLOCK.findall(page.read_text()):
        assert file_name or language in ("", "sh", "python")
        if file_name:
            Path(file_name).write_text(text)
        elif language == "python":
            exec(text, names)
        for line in text.splitlines() if language == "sh" else ():
            line = line.replace("redis://127.0.0.1:6379", redis_server.url)
            program, *words = shlex.split(line)
            if RUN_ELSEWHERE.match(line):
                continue
            if program == "curl":
                assert server, f"{line} comes before any server"
                words = [word.replace("127.0.0.1:5000", server.url) for word in words]
                subprocess.run(["curl", "--fail", "--noproxy", "*", *words], check=True)
            elif words[0] == "serve":
                server = serve(*words)
            else:
                assert (program, run(*words).exit_code) == ("arcway", 0), line
    if page.name == "recipes.md":  # each truck is back when its plan says
        ends_s = re.findall(r"^(\d+) (\d+\.\d+)$", capsys.readouterr().out, re.MULTILINE)
        assert len(ends_s) == names["plan"].num_routes()
        assert all(abs(float(planned) - float(driven)) < 60 for planned, driven in ends_s)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ /?(.*)", path.read_text(), re.MULTILINE) if heading else [""]
        assert heading in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_api_reference_names_every_option():
    named = set(re.findall(r"`(\w+)`", (ROOT / "docs/api.md").read_text()))
    assert {name for options in OPTIONS_OF_SERVICE.values() for name in options} <= named
