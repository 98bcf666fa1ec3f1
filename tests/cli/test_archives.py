import json
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from workbench.archive import tasks
from workbench.audio import calibration
from workbench.audio.recording import open_recording

SETTINGS = """format_version = 2
channel = 2
band_hz = [500, 7000]
[separation]
whistle_threshold = 7
[clicks]
threshold = 17
"""


def saved(name):
    return json.loads(Path("out/sea", name).read_bytes())


def test_a_second_run_says_what_it_skips_and_what_is_in_conflict(run):
    Path("in/x").mkdir(parents=True)
    shutil.copy("sea.wav", "in/x")
    shutil.copy("sea.wav", "in")
    words = "separate", "in", "--out", "out"
    assert run(*words).stderr == "2 done.\n"
    again = run(*words)
    assert (again.exit_code, again.stderr) == (0, "2 skipped as already done.\n")
    assert again.stdout.split() == [str(Path("out/sea")), str(Path("out/x/sea"))]
    other = run(*words, "--end", "0.3")
    assert other.exit_code == 1 and other.stderr.count("other settings. Add --overwrite") == 2


def test_options_override_a_settings_file_in_separate(run):
    Path("my.toml").write_text(SETTINGS)
    words = "separate", "sea.wav", "--out", "out", "--settings", "my.toml"
    run(*words)
    record = saved("separation.json")
    assert (record["excerpt"]["channel"], record["excerpt"]["band_hz"]) == (2, [500, 7000])
    assert record["settings"]["whistle_threshold"] == 7
    typed = "--channel 2 --band 500 7000 --set whistle_threshold=7"
    assert "skipped" in run(*words[:4], *typed.split()).stderr
    run(*words, "--channel", "1", "--set", "whistle_threshold=8", "--overwrite")
    record = saved("separation.json")
    assert (record["excerpt"]["channel"], record["settings"]["whistle_threshold"]) == (1, 8)


def test_options_override_a_settings_file_in_measure(run):
    Path("my.toml").write_text(SETTINGS)
    words = "measure", "sea.wav", "--out", "out", "--settings", "my.toml"
    run(*words, "--set", "whistle_threshold=8")
    record = saved("measurement.json")
    assert (record["excerpt"]["channel"], record["clicks"]["threshold"]) == (2, 17)
    assert record["separation"]["settings"]["whistle_threshold"] == 8
    assert [path.name for path in Path("out").iterdir()] == ["sea"]
    Path("my.toml").write_text('format_version = 2\nmethod = "ica"')
    refused = run(*words)
    assert refused.exit_code == 2 and "for the ica method" in refused.stderr


@pytest.mark.parametrize("options", ["--jobs 0", "--jobs 2 --scheduler oops://"])
def test_impossible_workers_are_wrong_usage(run, options):
    result = run("separate", "sea.wav", "--out", "out", *options.split())
    assert result.exit_code == 2 and "--jobs" in result.stderr


def test_a_figure_can_be_added_later_and_has_the_recorders_calibration(run, monkeypatch, tmp_path):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    calibration.remember("SoundTrap 1", calibration.Calibration(176))
    recording = replace(open_recording("sea.wav"), recorder="SoundTrap 1")
    monkeypatch.setattr(tasks.Job, "open", lambda job: recording)
    monkeypatch.setattr(
        "workbench.pictures.figure.excerpt_figure",
        lambda excerpt, separation, display, calibration, response: SimpleNamespace(
            savefig=lambda path: path.write_text(str(calibration))
        ),
    )
    run("separate", "sea.wav", "--out", "out")
    assert run("separate", "sea.wav", "--out", "out", "--figure").exit_code == 0
    assert float(Path("out/sea/figure.png").read_text()) == 176
