from datetime import UTC, datetime, timedelta, timezone

from workbench.pictures.ticks import clock_label, date_and_time, time_ticks, zone

START = datetime(2024, 12, 31, 23, 47, 13, 250_000)


def labels(low, high):
    step, ticks = time_ticks(low, high, 6, START)
    return [clock_label(START, tick, step) for tick in ticks]


def test_ticks_fall_on_round_clock_times_and_midnight_shows_the_date():
    assert labels(0, 1800) == ["23:50", "23:55", "2025-01-01", "00:05", "00:10", "00:15"]
    assert time_ticks(0, 1800, 6, START)[1][2] == 766.75
    assert labels(766.5, 767) == [
        "23:59:59.8",
        "23:59:59.9",
        "2025-01-01",
        "00:00:00.1",
        "00:00:00.2",
    ]


def test_rounding_carries_into_the_next_day():
    assert date_and_time(START, 766.7499, 3) == ("2025-01-01", "00:00:00.000")


def test_the_zone_is_named_or_said_to_be_unknown():
    zones = (None, UTC, timezone(-timedelta(hours=3.5)))
    assert [zone(START.replace(tzinfo=one)) for one in zones] == [
        "zone unknown",
        "UTC",
        "UTC−03:30",
    ]
