import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
RUN = PYPROJECT["project"]["dependencies"]
TEST = PYPROJECT["project"]["optional-dependencies"]["test"]
BUNDLE = PYPROJECT["project"]["optional-dependencies"]["bundle"]


def pins(lock):
    lines = (ROOT / "requirements" / lock).read_text().splitlines()
    return {Requirement(line) for line in lines if not line.startswith("#")}


@pytest.mark.parametrize(
    ("lock", "declared"), [("run.txt", RUN), ("test.txt", RUN + TEST), ("bundle.txt", RUN + BUNDLE)]
)
def test_the_locks_pin_what_is_declared(lock, declared):
    versions = {}
    for pin in pins(lock):
        (exact,) = pin.specifier
        assert exact.operator == "==" and not pin.url
        versions.setdefault(canonicalize_name(pin.name), []).append(exact.version)
    for wanted in map(Requirement, declared):
        pinned = versions.get(canonicalize_name(wanted.name))
        assert pinned and all(version in wanted.specifier for version in pinned), (
            f"{lock} does not satisfy {wanted}: run `bash requirements/update`"
        )


def test_the_tests_run_on_the_versions_that_users_get():
    assert pins("run.txt") <= pins("test.txt") & pins("bundle.txt")


def test_the_wheel_carries_its_resources_to_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)

    shipped, own = (
        {path.relative_to(root).as_posix() for path in root.glob("resources/**/*")}
        for root in (site / "workbench", ROOT)
    )
    assert shipped == own and "resources/networks/ridges.onnx" in own
    script = (
        "from importlib.metadata import distribution\n"
        "from workbench.audio.demo import demo_path\n"
        "from workbench.core.files import resource\n"
        "assert demo_path().is_file()\n"
        "assert callable(distribution('dolphin-workbench').entry_points['workbench'].load())\n"
        "assert resource('icon.svg').samefile('site/workbench/resources/icon.svg')"
    )
    variables = {**os.environ, "PYTHONPATH": str(site)}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=variables, check=True)


def test_the_import_contracts_catch_violations(tmp_path):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    shutil.copytree(ROOT / "workbench", tmp_path / "workbench")
    (tmp_path / "workbench/audio/upward.py").write_text("import workbench.separation")
    (tmp_path / "workbench/document/windowed.py").write_text("from PySide6 import QtCore")
    (tmp_path / "workbench/calls/trained.py").write_text("import training.fitting")
    script = "from importlinter.cli import lint_imports_command as main; main()"
    command = [sys.executable, "-c", script, "--no-cache"]
    variables = {**os.environ, "PYTHONUTF8": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True)
    assert done.returncode == 1
    assert b"workbench.audio.upward -> workbench.separation" in done.stdout
    assert b"workbench.document.windowed -> PySide6" in done.stdout
    assert b"workbench.calls.trained -> training" in done.stdout
