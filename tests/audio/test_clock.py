from datetime import UTC, datetime

import numpy as np
import pytest

from tests.audio.building import chunk, harp, opened, riff
from workbench.audio.clock.settings import ClockSettings
from workbench.audio.clock.timeline import Timeline
from workbench.core.errors import SettingError


def start_of(folder, name, before=b"", **clock):
    recording = opened(folder, riff(before=before), name).with_clock(ClockSettings(**clock))
    return recording.start_time and recording.start_time.isoformat(), " ".join(recording.notices)


@pytest.mark.parametrize(
    ("stem", "start"),
    [
        ("WISPR_230504_195202", "2023-05-04T19:52:02"),
        ("Sound_XX01_01_600000000_190313073628", "2019-03-13T07:36:28"),
        ("sg000_230411-221029.038", "2023-04-11T22:10:29.038000"),
        (
            "S20240815T091156.982648-0330_E20240815T091251.9-0330",
            "2024-08-15T09:11:56.982648-03:30",
        ),
        ("buoy_20240601_120000-0100", "2024-06-01T12:00:00"),
        ("buoy_2024-06-01_12h30m05s", "2024-06-01T12:30:05"),
        ("buoy_20240601_1230", "2024-06-01T12:30:00"),
        ("25-06-2024_12-00-00", "2024-06-25T12:00:00"),
        ("01Jun2024_120000_UTC+2", "2024-06-01T12:00:00+02:00"),
        ("Pier_20230502_010000_Z", "2023-05-02T01:00:00+00:00"),
        ("Pier_20230502_010000_Z1", "2023-05-02T01:00:00"),
        ("Pier_20230502_010000-utc", "2023-05-02T01:00:00+00:00"),
        ("Pier_20230502_010000_PDT_4", "2023-05-02T01:00:00-07:00"),
        ("n_2017-06-13_16-00-00+00", "2017-06-13T16:00:00+00:00"),
        ("n_20170613T090000-07", "2017-06-13T09:00:00-07:00"),
        ("n_20170613_090000_-0330", "2017-06-13T09:00:00-03:30"),
        ("1234.240601120000Z", "2024-06-01T12:00:00+00:00"),
        ("5E92B380", "2020-04-12T06:21:52+00:00"),
        ("60012345", None),
        ("take_0001_0002", None),
    ],
)
def test_a_name_gives_its_time(tmp_path, stem, start):
    assert start_of(tmp_path, f"{stem}.wav") == (start, "")


@pytest.mark.parametrize(
    ("stem", "used", "other"),
    [
        ("SiteA_201105_120010_01", "2020-11-05T12:00:10", "2011-05-12 00:10:01"),
        ("01-06-2024_12-00-00", "2024-06-01T12:00:00", "2024-01-06 12:00:00"),
    ],
)
def test_a_name_that_reads_two_ways_has_a_notice(tmp_path, stem, used, other):
    start, notices = start_of(tmp_path, f"{stem}.wav")
    assert start == used and other in notices


def test_a_zone_in_a_name_holds_under_a_pattern_without_one(tmp_path):
    clock = {"name_pattern": "%d%m%y_%H%M%S", "zone": "+02:00"}
    assert start_of(tmp_path, "010624_120000_Z.wav", **clock)[0] == "2024-06-01T12:00:00+00:00"


def test_a_dtags_log_dates_its_sound(tmp_path):
    (tmp_path / "r11_240202205705.xml").write_text(
        '<DTAG><CFG TIME="2024,2,2,20,57,9" ID="4" FTYPE="wav"><SUFFIX> swv </SUFFIX></CFG>'
        '<CFG TIME="2024,2,2,21,0,6" ID="6" FTYPE="wav"><SUFFIX> wav </SUFFIX></CFG></DTAG>'
    )
    start, notices = start_of(tmp_path, "r11_240202205705.wav")
    assert start == "2024-02-02T21:00:06" and "20:57:05" in notices


def test_an_expanded_audiomoth_event_keeps_its_milliseconds(tmp_path):
    guano = chunk(b"guan", b"Timestamp: 2024-06-01T12:00:05+02:00")
    start = "2024-06-01T12:00:05.461000+02:00"
    assert start_of(tmp_path, "20240601_120005_461.WAV", guano) == (start, "")
    assert start_of(tmp_path, "buoy_20240601_120005_461.wav")[0] == "2024-06-01T12:00:05"


@pytest.mark.parametrize(("channels", "align"), [(4, 2), (1, 4)])
def test_a_harps_segments_give_its_rate_whatever_the_wav_header_says(tmp_path, channels, align):
    segments = chunk(b"harp", harp([(1, 0), (2, 0)], 500, rate=1000))
    content = bytearray(riff(before=segments, channels=channels))
    content[32] = align
    recording = opened(tmp_path, content, "a.x.wav")
    assert (recording.rate, recording.frames) == (1000, 1000 // channels)
    assert [run.begin for run in recording.timeline.runs] == [0, 0.5 / channels]


def test_sources_that_disagree_are_named(tmp_path):
    edited = chunk(b"bext", bytes(320) + b"2025-02-0309:15:00")
    start, notices = start_of(tmp_path, "1234.240601120000.wav", edited)
    assert start == "2024-06-01T12:00:00" and "2025-02-03 09:15:00" in notices
    guano = chunk(b"guan", b"Timestamp: 2021-06-01T22:10:11.1234567+02:00")
    exact = "2021-06-01T22:10:11.123456+02:00"
    assert start_of(tmp_path, "20210601_201011.wav", guano) == (exact, "")  # the name is in UTC
    assert "disagree" in start_of(tmp_path, "20210602_221011.wav", guano)[1]


@pytest.mark.parametrize(
    ("clock", "start"),
    [
        ({"name_pattern": "%d%m%y_%H%M%S"}, "2005-11-20T12:00:10"),
        ({"name_pattern": "Site?_%Y%m_%d%H%M_%S.wav"}, "2011-05-12T00:10:01"),
        ({"zone": "Europe/Berlin"}, "2020-11-05T12:00:10+01:00"),
        ({"zone": "UTC-3:30", "clock_offset": -10}, "2020-11-05T12:00:00-03:30"),
        ({"clock_drift": 0.5, "clock_set_at": "2020-10-26 12:00:10"}, "2020-11-05T12:00:15"),
    ],
)
def test_the_user_can_say_how_the_clock_is_read(tmp_path, clock, start):
    found, notices = start_of(tmp_path, "SiteA_201105_120010_01.wav", **clock)
    assert found == start and bool(notices) == ("name_pattern" not in clock)


def test_settings_that_do_not_suit_a_file_are_noticed(tmp_path):
    assert "does not fit" in start_of(tmp_path, "a.wav", name_pattern="%y%m%d")[1]
    start, notices = start_of(tmp_path, "20240601T120000Z.wav", zone="+02:00")
    assert start == "2024-06-01T12:00:00+00:00" and "its own zone" in notices
    assert "an hour out" in start_of(tmp_path, "20241027_023000.wav", zone="Europe/Berlin")[1]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("name_pattern", text) for text in ("%H%M", "%y%m%d%q", "%y%m%d%d", "%y%m%d%", 3)),
        *(("zone", text) for text in ("Atlantis", "+25:00", "../x")),
        *(("clock_offset", text) for text in ("soon", "nan", "1e30", "1:30")),
        ("clock_drift", 1),
    ],
)
def test_impossible_settings_are_refused(name, value):
    with pytest.raises(SettingError):
        ClockSettings().changed({name: value})


@pytest.mark.parametrize("version", [1, 2])
def test_a_harp_dates_each_segment(tmp_path, version):
    header = chunk(b"harp", harp([(12, 0), (13, 0), (14, 0)], 400, version))
    timeline = opened(tmp_path, riff(before=header)).timeline  # cut short in its third segment
    assert timeline.clock_at(0.06) == datetime(2017, 4, 12, 13, 0, 0, 10_000, UTC)
    assert [run.end for run in timeline.runs] == [0.05, 0.1, 0.125]
    assert Timeline.from_json(timeline.to_json()) == timeline


def test_a_damaged_harp_header_leaves_the_name(tmp_path):
    start, notices = start_of(tmp_path, "N_170412_120000.x.wav", chunk(b"harp", bytes(20)))
    assert start == "2017-04-12T12:00:00" and "damaged" in notices


def test_a_triggered_recording_has_a_segment_for_each_trigger(tmp_path):
    marker = np.zeros(256, "<i2")
    marker[:32] = [-1] * 5 + [1] + [-1] * 26  # 32 sectors of silence
    samples = np.concatenate([np.full(234, 9, "<i2"), marker, np.full(256, 9, "<i2")])
    timeline = opened(tmp_path, riff(samples), "20240601_120000T.WAV").timeline
    assert [round(one.begin * 8000) for one in timeline.segments] == [0, 234 + 32 * 256]
    assert len(timeline.runs) == 1  # it listened all the time


def test_click_snippets_have_no_clock_times(tmp_path):
    recording = opened(tmp_path, riff(), "1234.240601120000.dwv")
    assert recording.timeline is None and "snippets" in recording.notices[0]
