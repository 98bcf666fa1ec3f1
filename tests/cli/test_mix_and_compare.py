import csv
import json
from pathlib import Path

import numpy as np
import pytest

from tests.comparing.clips import clips_in, mixture_in
from tests.support import wav

MIX = ("mix", "whistle.wav", "clicks.wav", "--out", "mixed")


def lines_of(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


def test_from_clips_to_a_table_and_a_plot(run, tmp_path):
    clips_in(tmp_path)
    mixed = run(*MIX, "--level", "0", "--level", "-3", "--rate", "12000")
    assert mixed.stdout.strip() == str(Path("mixed/mixture.wav"))
    record = json.loads(Path("mixed/mixture.json").read_text())
    assert (record["sample_rate"], record["sources"][1]["level_db"]) == (12_000, -3)
    assert "--overwrite" in run(*MIX).stderr

    compare = (
        "compare",
        "mixed",
        "--run",
        "consistent",
        "--run",
        "ica:general:seed=3",
        "--out",
        "r",
    )
    result = run(*compare)
    assert result.exit_code == 0
    whistle, clicks, ica, _ = lines_of("r/comparison.csv")
    assert (whistle["source"], clicks["source"], ica["changes"]) == ("whistle", "clicks", "seed=3")
    gains = [float(line["si_sdr_gain_db"]) for line in (whistle, clicks)]
    assert min(gains) > 8
    assert f"{np.mean(gains):.1f}" in result.stdout
    assert Path("r/comparison.png").read_bytes().startswith(b"\x89PNG")
    assert "--overwrite" in run(*compare).stderr


def test_what_fails_is_named_and_the_rest_is_done(run, tmp_path):
    mixture_in(tmp_path)
    runs = ("--run", "ica:lowest_frequency=9000", "--run", "consistent")
    result = run("compare", "sea.wav", "mixed", *runs, "--out", "r")
    assert result.exit_code == 1
    assert "sources of sea.wav are not known" in result.stderr
    assert "mixed: ica dolphin lowest_frequency=9000 failed" in result.stderr
    assert {line["method"] for line in lines_of("r/comparison.csv")} == {"consistent"}


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ((*MIX, "--level", "3"), 2, "once for each of the 2 clips"),
        ((*MIX, "--level", "nan", "--level", "0"), 2, "A level must"),
        ((*MIX, "--offset", "-1", "--offset", "0"), 2, "An offset must"),
        ((*MIX, "--offset", "1e9", "--offset", "0"), 1, "lasts at most"),
        ((*MIX, "--rate", "0"), 2, "The rate must"),
        ((*MIX, "silent.wav"), 1, "silent.wav is silent"),
        ((*MIX, "absent.wav"), 1, "absent.wav"),
        (("mix", "sea.wav", "--out", "mixed"), 2, "Mix 2 to 9 clips"),
        (("compare", "sea.wav", "--run", "ica:general:seed"), 2, "--run takes"),
        (("compare", "sea.wav", "--run", "magic"), 2, "no method 'magic'"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(run, tmp_path, words, status, message):
    clips_in(tmp_path)
    wav("silent.wav", np.zeros(100), 8000)
    result = run(*words)
    assert (result.exit_code, message in result.stderr) == (status, True)
    assert not Path("mixed").exists()
