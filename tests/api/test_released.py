"""Everything that version 1 made public. A program written against it must keep working.

Add to this file when a version is released, and never take from it.
"""

import csv
import datetime
import inspect
import json
import re
import shutil
from pathlib import Path

import click
import numpy as np
import pytest
from click.testing import CliRunner

import workbench
from tests.support import ROOT, level, tone, wav
from workbench.cli import workbench as commands
from workbench.separation.methods.registry import METHODS

STORED = ROOT / "tests/stored/1"
RATE = 16_000

# Those before the star could be given by position or by name, and those after it by name.
SIGNATURES = {
    "open": "path *",
    "separate": "recording * method preset settings sources channel start end band progress",
    "separate_stem": "separation stem * method preset settings sources progress",
    "regroup": "separation stems *",
    "repeat": "recording record * progress",
    "save": "separation folder * overwrite progress extra",
}

# A line with every flag of each command, then the shortest line with the defaults that are set.
_EXCERPT = "--settings s.toml --preset p --set a=1 --set b=2 --channel 2 --start 1 --end 2"
_BATCH = "--band 1 2 --selections t.txt --overwrite --jobs 2 --scheduler address"
COMMAND_LINES = {
    "separate": f"a b --out o {_EXCERPT} {_BATCH} --method ica --sources 2 --example e "
    "--example f --repeat r --figure",
    "measure": f"a b --out o {_EXCERPT} {_BATCH} --calibration 170 --rocca --artwarp",
    "info": "a b --json",
    "selections": "t --to Audacity --recording a",
    "mix": "a b --out o --level 0 --level -3 --offset 0 --offset 1 --span 0 1 --span 0 2 "
    "--channel 1 --channel 2 --rate 8000 --overwrite",
    "compare": "a b --run ica --run velocity:voice --out o --overwrite",
    "listen": "t",
    "results": "a b --json --out o --no-screening --overwrite",
}
DEFAULTS = {
    "separate": ("a --out o", {"--method": "consistent", "--preset": "dolphin", "--channel": 1}),
    "measure": ("a --out o", {"--preset": "dolphin", "--channel": 1}),
    "info": ("a", {}),
    "selections": ("t", {"--to": "raven"}),
    "mix": ("a b --out o", {}),
    "compare": ("a", {}),
    "results": ("a", {}),
}

PRESETS = {
    "consistent": "dolphin paper",
    "ica": "dolphin general paper",
    "velocity": "dolphin voice paper",
}
SETTINGS = {
    "consistent": "model whistle_threshold click_threshold lowest_frequency drop_tones "
    "whistle_window click_window rounds window overlap scale smoothness sparsity solver "
    "consistency tolerance most_iterations",
    "ica": "measure betas most_components window block boundaries clustering linkage share "
    "share_of scale overlap lowest_frequency drop_noise refinement most_iterations seed",
    "velocity": "lowest_pitch highest_pitch sensitivity link_by demixing sound criterion "
    "highest_frequency q least_width frame",
}
DETECTOR_SETTINGS = (
    "whistles.lowest=2000 whistles.highest=50000 whistles.threshold=6 whistles.shortest=0.08 "
    "whistles.longest_gap=0.08 clicks.threshold=13 clicks.high_pass=10000 "
    "clicks.shortest_interval=0.001 clicks.echo_time=0.02 clicks.train_gap=0.5 "
    "clicks.train_clicks=5 clicks.buzz_interval=0.01"
)

_WHISTLES = (
    "whistle,start_s,end_s,duration_s,start_hz,end_hz,min_hz,max_hz,range_hz,mean_hz,median_hz,"
    "sd_hz,centre_hz,quarter_hz,half_hz,three_quarters_hz,mean_slope_hz_per_s,"
    "absolute_slope_hz_per_s,rising_slope_hz_per_s,falling_slope_hz_per_s,start_sweep,end_sweep,"
    "inflections,steps,cofm,overtones,level_db"
)
_CLICKS = (
    "time_s,level_db,peak_hz,centroid_hz,bandwidth_3db_hz,bandwidth_10db_hz,interval_s,train,buzz"
)
_TRAINS = (
    "train,kind,start_s,end_s,clicks,median_interval_s,shortest_interval_s,longest_interval_s,"
    "level_db,peak_hz"
)
_ENERGY = (
    "Selection,Annotation,Sound,Begin Time (s),End Time (s),Low Freq (Hz),High Freq (Hz),"
    "Peak Freq (Hz),Center Freq (Hz),Freq 5% (Hz),Freq 95% (Hz),BW 90% (Hz),Peak Time (s),"
    "Center Time (s),Time 5% (s),Time 95% (s),Dur 90% (s),"
)
_SUMMARY = "n,mean,sd,ci95,median,q1,q3,iqr,ci95_low,ci95_high"
COLUMNS = {
    "plain/pod/whistles.csv": _WHISTLES,
    "plain/pod/contours.csv": "whistle,time_s,frequency_hz",
    "plain/pod/clicks.csv": _CLICKS,
    "plain/pod/trains.csv": _TRAINS,
    "plain/pod/energy.csv": f"{_ENERGY}Inband Power (dB FS),SEL (dB FS s),"
    "Avg Power Density (dB FS/Hz)",
    "plain/pod/raven.selections.txt": "Selection,View,Channel,Begin Time (s),End Time (s),"
    "Low Freq (Hz),High Freq (Hz),Annotation",
    "plain/pod/rocca/whistle_00001.csv": "Time [ms], Peak Frequency [Hz], Duty Cycle, Energy,"
    " WindowRMS",
    "dated/20240101_120000/whistles.csv": f"{_WHISTLES},clock_time,level_db_re_1upa",
    "dated/20240101_120000/clicks.csv": f"{_CLICKS},clock_time,level_db_re_1upa",
    "dated/20240101_120000/trains.csv": f"{_TRAINS},clock_time,level_db_re_1upa",
    "dated/20240101_120000/energy.csv": f"{_ENERGY}Inband Power (dB re 1 uPa),"
    "SEL (dB re 1 uPa^2 s),Avg Power Density (dB re 1 uPa^2/Hz)",
    "dated/all-whistles.csv": f"file,clock_time,{_WHISTLES},level_db_re_1upa",
    "dated/all-clicks.csv": f"file,clock_time,{_CLICKS},level_db_re_1upa",
    "dated/all-files.csv": "file,clock_time,start_s,end_s,recorded_s,sample_rate,channel,"
    "calibration_db,whistles,clicks,problem",
    "dated/by-hour.csv": "hour,recorded_s,whistles,clicks,whistles_per_hour,clicks_per_hour",
    "tracked/pod/tracks.csv": "stem,track,time_s,frequency_hz,Velocity (1/s),Prediction error",
    "compared/comparison.csv": "mixture,separation,method,preset,changes,start_s,end_s,regrouped,"
    "time_s,source,stem,si_sdr_gain_db,sdr_db,sir_db,sar_db,rmse",
    "rated/conditions.csv": f"name,against,{_SUMMARY}",
    "rated/items.csv": f"item,name,against,{_SUMMARY}",
    "rated/comparisons.csv": f"first,second,{_SUMMARY},t,p,p_holm",
    "rated/listeners.csv": "id,name,ratings,dropped",
    "rated/ratings.csv": "test,kind,listener,listener_name,trial,item,condition,against,score,"
    "seconds,comment,kept",
}


@pytest.fixture
def sea(tmp_path, monkeypatch):
    """The samples of the two channels of a file in the working folder."""
    monkeypatch.chdir(tmp_path)
    samples = np.random.default_rng(0).normal(0, 0.003, (RATE // 2, 2)).astype(np.float32)
    samples[:, 1] += tone(3000, 0.5, RATE, amplitude=0.1)
    samples[::1500] += 0.5
    wav("20240101_120000.wav", samples, RATE)
    return samples


def total(separation):
    return sum(stem.samples for stem in separation.stems)


def names(separation):
    return [stem.name for stem in separation.stems]


def run(line):
    result = CliRunner().invoke(commands, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def parsed(name, line):
    """The value that the command receives for each flag."""
    command = commands.get_command(click.Context(commands), name)
    values = command.make_context(name, line.split()).params
    return {flag: values[option.name] for option in command.params for flag in option.opts}


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_functions_take_the_same_arguments(name):
    leading, keywords = (part.split() for part in SIGNATURES[name].split("*"))
    signature = inspect.signature(getattr(workbench, name))
    assert list(signature.bind(*leading).arguments) == leading
    assert signature.bind(**dict.fromkeys(leading + keywords)).arguments.keys() == {
        *leading,
        *keywords,
    }
    assert name in workbench.__all__


def test_the_version_and_the_error():
    assert re.match(r"\d+\.\d+", workbench.__version__)
    with pytest.raises(workbench.WorkbenchError, match=r"missing\.wav"):
        workbench.open(path="missing.wav")


def test_a_recording(sea):
    recording = workbench.open(path="20240101_120000.wav")
    assert recording.path == Path("20240101_120000.wav").absolute()
    assert (recording.rate, recording.frames, recording.channels) == (RATE, 8000, 2)
    assert recording.duration == 0.5
    assert recording.start_time == datetime.datetime(2024, 1, 1, 12)
    assert all(isinstance(notice, str) for notice in recording.notices)
    assert workbench.open(wav(Path("undated.wav"), sea, RATE)).start_time is None


def test_the_defaults_and_what_comes_back(sea):
    recording = workbench.open("20240101_120000.wav")
    separation = workbench.separate(recording=recording)
    spelled_out = workbench.separate(
        recording,
        method="consistent",
        preset="dolphin",
        settings=None,
        sources=None,
        channel=1,
        start=None,
        end=None,
        band=None,
    )
    assert names(separation) == ["whistles", "clicks", "background"]
    assert level(total(separation) - sea[:, 0], sea[:, 0]) < -80
    assert all(isinstance(notice, str) for notice in separation.notices)
    for stem, twin in zip(separation.stems, spelled_out.stems, strict=True):
        assert re.fullmatch("#[0-9a-fA-F]{6}", stem.colour)
        assert (stem.samples.dtype, stem.samples.shape) == (np.float32, (8000,))
        assert not np.shares_memory(stem.samples, stem.samples)
        np.testing.assert_array_equal(stem.samples, twin.samples)
    first = separation.decomposition.components[0]
    assert (type(first.name), type(first.samples), first.start) == (str, np.ndarray, 0)
    for method in PRESETS:
        assert workbench.separate(recording, method=method, end=0.1).recipe.preset == "dolphin"


def test_every_option_from_separating_to_repeating(sea):
    recording, shares = workbench.open("20240101_120000.wav"), []
    separation = workbench.separate(
        recording,
        method="consistent",
        preset="paper",
        settings={"model": "nmf", "most_iterations": 5},
        sources=2,
        channel=np.int64(2),
        start=np.float32(0.125),
        end=1,
        band=[1000, 6000],
        progress=shares.append,
    )
    assert level(total(separation) - sea[2000:, 1], sea[2000:, 1]) < -80
    assert shares and min(shares) >= 0 and max(shares) <= 1

    stems = {"dolphin A": np.array([1]), "background": range(2, 3)}
    grouped = workbench.regroup(separation=separation, stems=stems)
    assert names(grouped) == ["dolphin A", "background"]
    deeper = workbench.separate_stem(separation=grouped, stem="dolphin A", progress=shares.append)
    parts = ["dolphin A - whistles", "dolphin A - clicks", "dolphin A - rest"]
    assert names(deeper) == [*parts, "background"]

    assert workbench.save(separation=deeper, folder="stems") == Path("stems")
    with pytest.raises(workbench.WorkbenchError, match="already holds"):
        workbench.save(deeper, "stems")
    shares.clear()
    workbench.save(deeper, Path("stems"), overwrite=True, progress=shares.append)
    assert shares
    assert {file.stem for file in Path("stems").iterdir()} == {*names(deeper), "separation"}
    again = workbench.repeat(recording=recording, record="stems/separation.json", progress=print)
    for stem, twin in zip(deeper.stems, again.stems, strict=True):
        np.testing.assert_array_equal(stem.samples, twin.samples)


@pytest.mark.parametrize("method", PRESETS)
def test_presets_and_settings_keep_their_names(method):
    for preset in PRESETS[method].split():
        assert set(SETTINGS[method].split()) <= METHODS[method].preset(preset).model_dump().keys()


@pytest.mark.parametrize("name", COMMAND_LINES)
def test_the_commands_take_the_same_flags(name):
    line = COMMAND_LINES[name]
    values = parsed(name, line)
    flags = {word for word in line.split() if word.startswith("--")}
    assert all(values[flag] for flag in flags)
    if name in DEFAULTS:
        shortest, defaults = DEFAULTS[name]
        values = parsed(name, shortest)
        unset = flags - set(shortest.split())
        assert {flag: values[flag] for flag in unset if values[flag]} == defaults


def test_the_main_command_takes_the_same_flags():
    assert run("--version") == f"Dolphin Workbench {workbench.__version__}\n"
    assert "--demo" in run("-h")


def test_tables_begin_with_the_same_columns(sea):
    shutil.copy(STORED / "painted" / "sea.wav", "pod.wav")
    shutil.copytree(STORED / "test", "test")
    Path("season").mkdir()
    shutil.copy("pod.wav", "season/20240101_120000.wav")
    Path("boxes.txt").write_text("0.05\t0.15\tcall\n")
    changes = " ".join(f"--set {change}" for change in DETECTOR_SETTINGS.split())
    run(f"measure pod.wav --out plain --selections boxes.txt --rocca {changes}")
    run("measure season --out dated --selections boxes.txt --calibration 170 --jobs 1")
    run("separate pod.wav --out tracked --method velocity")
    run("mix pod.wav 20240101_120000.wav --out mixed --rate 16000")
    run("compare mixed --run consistent --out compared")
    run("results test --out rated")
    for file, released in COLUMNS.items():
        lines = Path(file).read_text("utf-8-sig").splitlines()
        header = next(csv.reader(lines, delimiter="\t" if file.endswith(".txt") else ","))
        assert header[: released.count(",") + 1] == released.split(","), file
    facts = "file frames sample_rate channels start_time start_source zone_known recorder notices"
    assert json.loads(run("info pod.wav --json")).keys() >= set(facts.split())
