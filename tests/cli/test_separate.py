import json
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import workbench
from tests.platforms import not_on_windows
from tests.support import level
from workbench.archive.finding import result_names
from workbench.separation.methods.registry import METHODS

SEPARATE = ("separate", "sea.wav", "--out", "out")


def saved(name="sea"):
    folder = Path("out", name)
    record = json.loads((folder / "separation.json").read_bytes())
    stems = {stem["name"]: soundfile.read(folder / stem["file"])[0] for stem in record["stems"]}
    return record, stems


def test_stems_add_up_to_the_first_channel(run, stereo):
    result = run(*SEPARATE)
    assert (result.exit_code, result.stdout.strip()) == (0, str(Path("out/sea")))
    _, stems = saved()
    assert list(stems) == ["whistles", "clicks", "background"]
    assert level(sum(stems.values()) - stereo[:, 0], stereo[:, 0]) < -80


def test_options_give_the_same_stems_as_python(run):
    options = "--channel 2 --start 0.1 --end 0.4 --band 500 7000 --sources 3 --preset paper"
    result = run(*SEPARATE, *options.split(), "--set", "model=two-window", "--figure")
    separation = workbench.separate(
        workbench.open("sea.wav"),
        channel=2,
        start=0.1,
        end=0.4,
        band=(500, 7000),
        sources=3,
        preset="paper",
        settings={"model": "two-window"},
    )
    record, stems = saved()
    np.testing.assert_array_equal(list(stems.values()), [s.samples for s in separation.stems])
    assert (record["preset"], record["settings"]["model"]) == ("paper", "two-window")
    assert "sea.wav: Only 2 of the 3 sources" in result.stderr
    assert Path("out/sea/figure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--method magic", "consistent"),
        ("--preset bat", "dolphin, paper"),
        ("--set model", "NAME=VALUE"),
        ("--set colour=red", "no setting 'colour'"),
        ("--set model=3", "'model' cannot be '3'"),
        ("--sources 0", "1 to 9"),
        ("--channel 0", "--channel"),
        ("--start 2 --end 1", "before the end"),
        ("--band 900 100", "low edge"),
    ],
)
def test_wrong_usage_is_status_2_and_writes_nothing(run, options, cause):
    result = run(*SEPARATE, *options.split())
    assert result.exit_code == 2 and cause in result.stderr
    assert not Path("out").exists()


def test_bad_inputs_get_a_line_each_and_the_rest_are_done(run):
    Path("empty.wav").touch()
    Path("[red]letter.wav").write_text("Dear colleague")
    Path("folder.wav").mkdir()
    bad = ["empty.wav", "[red]letter.wav", "folder.wav", "missing.wav"]
    result = run("separate", *bad, "sea.wav", "--out", "out")
    errors = [line for line in result.stderr.splitlines() if line.startswith("Error")]
    assert result.exit_code == 1
    assert all(name in line for name, line in zip(bad, errors, strict=True))
    assert [path.name for path in Path("out").iterdir()] == ["sea"]


@pytest.mark.parametrize("options", ["--channel 3", "--start 9", "--band 9000 9900"])
def test_options_that_miss_one_recording_are_status_1(run, options):
    result = run(*SEPARATE, *options.split())
    assert result.exit_code == 1 and "sea.wav has no" in result.stderr


def test_results_are_replaced_only_when_asked(run):
    run(*SEPARATE)
    refused = run(*SEPARATE, "--channel", "2")
    assert refused.exit_code == 1 and "--overwrite" in refused.stderr
    assert saved()[0]["excerpt"]["channel"] == 1
    assert run(*SEPARATE, "--channel", "2", "--overwrite").exit_code == 0
    assert saved()[0]["excerpt"]["channel"] == 2


@pytest.mark.parametrize(
    ("files", "names"),
    [
        ("a.wav 2024.06.01.wav a.wav", ["a", "2024.06.01"]),
        ("a.wav A.flac b.wav", ["a.wav", "A.flac", "b"]),
        ("x/a.wav y/a.wav", ["a.wav", "a.wav (2)"]),
        ("a.wav a.flac a.wav.ogg", ["a.wav", "a.flac", "a.wav (2)"]),
        ("...wav", ["...wav"]),
    ],
)
def test_each_input_gets_a_folder_of_its_own(files, names):
    assert list(result_names(map(Path, files.split())).values()) == names


def test_an_unwritable_folder_is_a_plain_error(run):
    Path("out").write_text("a file")
    result = run(*SEPARATE)
    assert result.exit_code == 1 and "Cannot write" in result.stderr


@not_on_windows("it has no limit on a process's file size to stand in for a full disk")
def test_running_out_of_room_leaves_no_partial_output(spawn):
    import resource

    result = spawn(
        *SEPARATE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
        PYTHONDONTWRITEBYTECODE="1",
    )
    assert result.returncode == 1
    assert result.stderr == "Error: Cannot write out/sea: file too large.\n"
    assert not list(Path("out").iterdir())


def test_ctrl_c_leaves_no_partial_output(run, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("workbench.pictures.figure.excerpt_figure", interrupt)
    result = run(*SEPARATE, "--figure")
    assert (result.exit_code, result.stderr) == (130, "Stopped.\n")
    assert not list(Path("out").iterdir())


def test_odd_names_survive_a_narrow_terminal_encoding_and_qt_stays_unloaded(spawn):
    names = ["[bold]海豚 {0}", *([os.fsdecode(b"\xe9")] if sys.platform == "linux" else [])]
    files = [shutil.copy("sea.wav", f"{name}.wav") for name in names]
    terminal = {"PYTHONIOENCODING": "cp1252", "FORCE_COLOR": "1", "TERM": "xterm"}
    result = spawn("separate", *files, "--out", "out", PYTHONPROFILEIMPORTTIME="1", **terminal)
    assert result.returncode == 0, result.stderr
    assert r"[bold]\u6d77\u8c5a {0}.wav" in result.stderr
    assert "numpy" in result.stderr and "PySide6" not in result.stderr
    assert saved(names[0])[0]["input"]["name"] == files[0]


def test_help_lists_every_preset_and_setting(run):
    words = run("separate", "--help").stdout.replace(",", " ").replace(".", " ").split()
    for method in METHODS.values():
        for preset, settings in method.presets.items():
            assert {preset, *settings.model_dump()} <= set(words)
