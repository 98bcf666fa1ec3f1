import json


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
