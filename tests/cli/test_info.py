import json
from pathlib import Path


def test_json_has_a_line_for_each_recording_that_opens(run):
    result = run("info", "missing.wav", "sea.wav", "--json")
    assert result.exit_code == 1 and "missing.wav" in result.stderr
    assert [json.loads(line) for line in result.stdout.splitlines()] == [
        {
            "file": "sea.wav",
            "frames": 8000,
            "sample_rate": 16_000,
            "channels": 2,
            "start_time": None,
            "start_source": None,
            "zone_known": False,
            "recorder": None,
            "notices": [],
        }
    ]


def test_text_gives_units(run):
    result = run("info", "sea.wav")
    assert result.exit_code == 0
    assert "0.500 s" in result.stdout and "16000 Hz" in result.stdout


def test_text_says_where_the_start_came_from_and_whether_its_zone_is_known(run):
    Path("sea.wav").rename("5678.210610153655.wav")
    text = run("info", "5678.210610153655.wav").stdout
    assert "2021-06-10 15:36:55 (from the SoundTrap file name; time zone unknown)" in text
    assert "SoundTrap 5678" in text
