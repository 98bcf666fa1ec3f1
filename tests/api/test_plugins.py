"""Methods from another package: the manual's example, built and installed beside some bad ones."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from PySide6.QtWidgets import QLabel

import workbench
from tests.gui.conftest import method as method
from tests.gui.conftest import output as output
from tests.gui.conftest import user as user
from tests.support import ROOT, si_sdr, tone, wav
from workbench.cli import workbench as commands
from workbench.separation.methods.plugins import load_plugins
from workbench.separation.methods.registry import plugin_failures

LOW, HIGH = tone(1500, 0.25, 32_000), tone(11_000, 0.25, 32_000)

BAD_METHODS = """
from dataclasses import replace

class Bare(Settings):
    size: int = 3

class Unbounded(Settings):
    size: Annotated[int, About("Size", "")] = 3

NAMESAKE = replace(METHOD, name="ica")
BARE = replace(METHOD, name="bare", presets={"a": Bare()})
UNBOUNDED = replace(METHOD, name="unbounded", presets={"a": Unbounded()})
EMPTY = replace(METHOD, name="empty", presets={})
SPACED = replace(METHOD, name="a: b")
"""
BAD_ENTRIES = {
    "absent": ("not_installed:METHOD", "ModuleNotFoundError"),
    "function": ("octave_bands:decompose", "not a workbench.Method"),
    "namesake": ("octave_bands:NAMESAKE", "already a method called 'ica'"),
    "twin": ("octave_bands:METHOD", "already a method called 'bands'"),
    "bare": ("octave_bands:BARE", "'size' needs a workbench.About"),
    "unbounded": ("octave_bands:UNBOUNDED", "'size' needs limits"),
    "empty": ("octave_bands:EMPTY", "needs presets"),
    "spaced": ("octave_bands:SPACED", "may hold only"),
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    page = (ROOT / "docs/adding-a-method.md").read_text("utf-8")
    code, project = re.findall("```(?:python|toml)\n(.*?)```", page, re.DOTALL)
    entries = "".join(f'{name} = "{target}"\n' for name, (target, _) in BAD_ENTRIES.items())
    source, site = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    (source / "octave_bands.py").write_text(code + BAD_METHODS)
    (source / "pyproject.toml").write_text(project.replace("bands = ", f"{entries}bands = "))
    # Not every environment has pip. A pure-Python wheel is installed by unpacking it.
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=source, check=True
    )
    (wheel,) = source.glob("dist/*.whl")
    shutil.unpack_archive(wheel, site, "zip")
    return site


@pytest.fixture(autouse=True)
def installed(site, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(site)
    monkeypatch.chdir(tmp_path)
    wav("tones.wav", LOW + HIGH, 32_000)
    load_plugins.cache_clear()
    yield
    load_plugins.cache_clear()
    sys.modules.pop("octave_bands", None)


def run(line):
    return CliRunner().invoke(commands, line.split(), catch_exceptions=False)


def record_in(folder):
    record = json.loads(Path(folder, "separation.json").read_text())
    return record["method"], record["preset"], record["settings"]["border"]


def test_a_plug_in_separates_and_repeats_from_python():
    separation = workbench.separate("tones.wav", method="bands")
    again = workbench.repeat("tones.wav", workbench.save(separation, "stems"))
    assert min(si_sdr(again["low"].samples, LOW), si_sdr(again["high"].samples, HIGH)) > 25
    assert record_in("stems") == ("bands", "usual", 4000)
    with pytest.raises(workbench.WorkbenchError, match="no preset 'dolphin'"):
        workbench.separate("tones.wav", method="bands", preset="dolphin")


def test_built_in_methods_load_no_plug_in():
    workbench.separate("tones.wav")
    assert run("separate tones.wav --out stems").exit_code == 0
    assert load_plugins.cache_info().misses == 0


def test_each_bad_plug_in_is_named_with_its_cause():
    failures = {re.search(r"'(\w+)'", one)[1]: one for one in plugin_failures()}
    assert failures.keys() == BAD_ENTRIES.keys()
    for name, (_, cause) in BAD_ENTRIES.items():
        assert cause in failures[name] and "package octave-bands" in failures[name]
    with pytest.raises(workbench.WorkbenchError, match=r"'absent'.*not_installed"):
        workbench.separate("tones.wav", method="absent")
    listed = run("separate --help").stdout
    assert "Method 'bands'" in listed and "Method 'ica'" in listed and "'absent'" in listed


def test_a_plug_in_runs_in_worker_processes(site):
    wav("high.wav", HIGH, 32_000)
    line = "-m workbench separate tones.wav high.wav --out stems --method bands --jobs 2"
    paths = os.pathsep.join(map(str, (ROOT, site)))
    subprocess.run(
        [sys.executable, *line.split()], env=os.environ | {"PYTHONPATH": paths}, check=True
    )
    assert record_in("stems/high") == ("bands", "usual", 4000)


def test_settings_files_and_comparisons_start_from_the_first_preset():
    Path("bands.toml").write_text('format_version = 1\nmethod = "bands"\n')
    run("separate tones.wav --out stems --settings bands.toml --set border=3000")
    assert record_in("stems/tones") == ("bands", "usual", 3000)
    wav("low.wav", LOW, 32_000), wav("high.wav", HIGH, 32_000)
    run("mix low.wav high.wav --out mixed")
    run("compare mixed --run bands --out scores")
    rows = list(csv.DictReader(Path("scores/comparison.csv").read_text("utf-8").splitlines()))
    assert [row["separation"] for row in rows] == ["bands usual"] * 2


def test_the_window_offers_a_plug_in_and_names_the_bad_ones(user, qtbot):
    panel = user.window.method
    qtbot.waitUntil(lambda: "bands" in panel.methods)
    panel.methods["bands"].click()
    assert panel.preset.currentText() == "usual"
    assert "border" in panel.forms[0].editors
    assert any("'absent'" in label.text() for label in panel.findChildren(QLabel))
