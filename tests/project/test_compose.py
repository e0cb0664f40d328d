"""What can be checked of the containers without a Docker engine."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from arcway.cli import main
from arcway.service.settings import Settings

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"


def test_the_file_fits_the_compose_schema():
    command = ["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_its_commands_and_variables_exist():
    services = yaml.safe_load(COMPOSE.read_text())["services"]
    for service in (services["preprocess"], services["arcway"]):
        name, *arguments = service["command"]
        main.get_command(None, name).make_context(name, arguments)
        for variable in service.get("environment", {}):
            assert variable.removeprefix("ARCWAY_").lower() in Settings.__struct_fields__
    assert services["arcway"]["deploy"]["replicas"] > 1
    assert all(volume.endswith(":ro") for volume in services["arcway"]["volumes"])
    assert (ROOT / services["proxy"]["volumes"][0].partition(":")[0]).is_file()
    waits_for = services["arcway"]["depends_on"]["preprocess"]
    assert waits_for["condition"] == "service_completed_successfully"
