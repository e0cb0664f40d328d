import pytest

import arcway
from arcway.service.settings import load_settings


def test_flags_win_over_variables_and_those_over_the_file(tmp_path, monkeypatch):
    (tmp_path / "mine.toml").write_text("port = 1\nworkers = 1\ncache_ttl_s = 1")
    monkeypatch.setenv("ARCWAY_PORT", "2")
    monkeypatch.setenv("ARCWAY_WORKERS", "2")
    monkeypatch.setenv("ARCWAY_CACHE", "off")
    found = load_settings(tmp_path / "mine.toml", {"port": 3, "workers": None})
    assert (found.port, found.workers, found.cache_ttl_s, found.cache) == (3, 2, 1, False)
    assert found.host == "127.0.0.1"


@pytest.mark.parametrize(
    ("variables", "text", "message"),
    [
        ({}, "wrokers = 2", "Did you mean 'workers'"),
        ({}, "port = 70000", r"mine\.toml.*port"),
        ({"ARCWAY_PORT": "http"}, "", "variables.*port"),
        ({"ARCWAY_WORKER": "2"}, "", "Did you mean ARCWAY_WORKERS"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, monkeypatch, variables, text, message):
    (tmp_path / "mine.toml").write_text(text)
    for item in variables.items():
        monkeypatch.setenv(*item)
    with pytest.raises(arcway.InputError, match=message):
        load_settings(tmp_path / "mine.toml")
