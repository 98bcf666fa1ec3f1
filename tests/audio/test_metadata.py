import struct
from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.audio.building import chunk, edited, edits, opened, quick, riff
from workbench.audio.limits import MAX_METADATA
from workbench.audio.recorders.audiomoth import comment_clue
from workbench.audio.recorders.clues import name_clue

times = st.datetimes(datetime(2000, 1, 1), datetime(2099, 1, 1)).map(
    lambda time: time.replace(microsecond=0)
)
zones = st.integers(-47, 55).map(lambda quarters: timezone(timedelta(minutes=15 * quarters)))

LOG = """<ST><EVENT><AUDIO Gain="High"/></EVENT>
<CFG ID="2"><SUFFIX> dwv </SUFFIX></CFG><CFG ID="4"><SUFFIX> wav </SUFFIX></CFG>
<PROC_EVENT ID="2"><WavFileHandler SamplingStartTimeUTC="2021-06-10T13:36:59"/></PROC_EVENT>
<PROC_EVENT ID="4"><WavFileHandler SamplingStartTimeUTC="{}"/></PROC_EVENT></ST>"""
ISO_LOG = LOG.format("2021-06-10T13:36:54")


def chunks(time):
    """The same start, as each kind of metadata writes it."""
    stamp = time.isoformat().encode()
    seconds = time.replace(tzinfo=UTC).timestamp()
    return {
        "GUANO": (b"guan", b"GUANO|Version:1.0\r\nno colon\r\nTE:x\r\nTimestamp: " + stamp),
        "Wildlife": (b"wamd", struct.pack("<HI", 5, len(stamp)) + stamp),
        "RTSys": (b"conf", struct.pack("<8xd", seconds) + b"EA-SDA14_2003004"),
        "BWF": (b"bext", bytes(320) + stamp.replace(b"T", b"")),
        "AudioMoth": (
            b"LIST",
            b"INFO" + chunk(b"ICMT", f"Recorded at {time:%H:%M:%S %d/%m/%Y} by".encode()),
        ),
    }


def soundtrap(folder, log):
    (folder / "5678.210610153655.log.xml").write_bytes(log)
    return opened(folder, riff(), "5678.210610153655.wav")


@pytest.mark.parametrize("source", ["GUANO", "Wildlife", "RTSys", "BWF", "AudioMoth"])
@quick
@given(time=times, changes=edits)
def test_metadata_gives_the_start_and_is_never_fatal(tmp_path, source, time, changes):
    name, body = chunks(time)[source]
    file = "a.wav" if source == "BWF" else "19990101_000000.wav"  # a name beats only an editor
    recording = opened(tmp_path, riff(after=chunk(name, body)), file)
    assert recording.start_time == time.replace(tzinfo=UTC if source == "RTSys" else None)
    assert recording.start_source.startswith(source)
    assert opened(tmp_path, riff(after=chunk(name, edited(body, changes)))).frames == 1000


@quick
@given(times, zones)
def test_an_audiomoth_comment_gives_its_zone(time, zone):
    written = str(zone).replace(":00", "").replace("+0", "+").replace("-0", "-")
    start = comment_clue(f"Recorded at {time:%H:%M:%S %d/%m/%Y} ({written}) by").start
    assert start.isoformat() == time.replace(tzinfo=zone).isoformat()


@quick
@given(
    times,
    st.sampled_from(
        [
            "%Y%m%d_%H%M%S",
            "24E144055E080032_%Y%m%d_%H%M%ST",
            "S4U01234_%Y%m%d$%H%M%S_001",
            "channelA_%Y-%m-%d_%H-%M-%S",
            "AMAR613.%Y%m%dT%H%M%SZ",
        ]
    ),
)
def test_names_give_a_24_hour_time_and_a_zone_only_if_they_state_it(time, pattern):
    expected = time.replace(tzinfo=UTC if pattern.endswith("Z") else None)
    assert name_clue(time.strftime(pattern)).start == expected


@pytest.mark.parametrize(
    "stamp",
    ["2021-02-30T00:00:00", "0001-01-01T00:00:00+05:00", "2021-01-01T00:00:00+99:00", "+", "Z"],
)
@pytest.mark.parametrize("name", ["20211301_000000", "5678.210610256000", "19700101_000000"])
def test_impossible_dates_are_ignored(tmp_path, stamp, name):
    content = riff(after=chunk(b"guan", f"Timestamp:{stamp}".encode()))
    recording = opened(tmp_path, content, f"{name}.wav")
    assert (recording.start_time, recording.start_source) == (None, "")


@pytest.mark.parametrize(
    ("fields", "rate"),
    [("TE:10", 80_000), ("TE:10\nSamplerate:8000", 8000), ("TE:-1", 8000), ("TE:99999999", 8000)],
)
def test_time_expansion_gives_the_true_rate(tmp_path, fields, rate):
    assert opened(tmp_path, riff(after=chunk(b"guan", fields.encode()))).rate == rate


@pytest.mark.parametrize(
    "log",
    [
        ISO_LOG.encode("utf-8-sig"),
        ISO_LOG.encode("utf-16"),
        ISO_LOG.encode()[:-10],
        LOG.format("6/10/2021 1:36:54 PM").encode(),
        LOG.format("10/06/2021 13:36:54").encode(),
    ],
    ids=["mark", "utf-16", "cut", "month first", "day first"],
)
def test_a_soundtrap_log_gives_utc_and_the_gain(tmp_path, log):
    recording = soundtrap(tmp_path, log)
    assert recording.start_time == datetime(2021, 6, 10, 13, 36, 54, tzinfo=UTC)
    assert recording.recorder == "SoundTrap 5678, high gain"


@pytest.mark.parametrize(
    "log",
    [
        '<!DOCTYPE ST [<!ENTITY a "2021-06-10T13:36:54">]>' + LOG.format("&a;"),
        ISO_LOG + " " * MAX_METADATA,
        "",
    ],
    ids=["entities", "oversize", "empty"],
)
def test_an_unusable_log_leaves_the_name_and_a_notice(tmp_path, log):
    recording = soundtrap(tmp_path, log.encode())
    assert recording.start_time == datetime(2021, 6, 10, 15, 36, 55)
    assert recording.start_source == "SoundTrap file name" and "log.xml" in recording.notices[0]


@quick
@given(edits)
def test_a_garbled_log_is_never_fatal(tmp_path, changes):
    assert soundtrap(tmp_path, edited(ISO_LOG.encode(), changes)).start_time
