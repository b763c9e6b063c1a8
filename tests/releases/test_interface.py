"""Nothing that a release offered may go."""

import json
import subprocess
import sys
import warnings
from importlib import import_module
from pathlib import Path

import pytest

from catalog import deprecated
from tests.releases.interface import interface

RELEASES = [
    json.loads(path.read_bytes()) for path in Path(__file__).parent.glob("*.interface.json")
]


@pytest.mark.slow
def test_every_released_command_flag_field_route_and_view_is_still_there(tmp_path):
    now = interface(tmp_path)
    released = [item for release in RELEASES for item in release["interface"].items()]
    assert len(released) > 100
    assert [owner for owner, _ in released if owner not in now] == []
    assert [
        (k, name) for k, names in released for name in names.split() if name not in now[k]
    ] == []


def test_every_released_module_and_name_still_imports():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        gone = [
            f"{module}.{name}"
            for release in RELEASES
            for module, names in release["modules"].items()
            for name in ("__name__", *names.split())
            if not hasattr(import_module(module), name)
        ]
    assert gone == []


def test_an_old_path_gives_the_module_itself_with_a_warning(monkeypatch):
    for old in ("catalog.upkeep", "catalog.solar.days", "catalog.export.writers"):
        monkeypatch.delitem(sys.modules, old, raising=False)
        with pytest.warns(DeprecationWarning, match=deprecated.MODULES[old]):
            assert import_module(old) is import_module(deprecated.MODULES[old])


@pytest.mark.slow
def test_old_names_warn_the_program_that_uses_them_and_present_ones_do_not(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(
        "import catalog\n"
        "catalog.open(':memory:').seed()\n"
        "from catalog.compute import cache, compute\n"
        "from catalog import model\n"
        "from catalog.solar.search.objective import Aim\n"
        "assert compute is cache.compute and Aim.__name__ == 'Objective' and model.Model\n"
    )
    command = [sys.executable, "-W", "always:catalog", program]
    shown = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    places = {line.partition(": ")[0] for line in shown.splitlines() if "has moved" in line}
    assert places == {f"{program}:{line}" for line in (3, 4, 5)}
