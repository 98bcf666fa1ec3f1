from dataclasses import replace

import numpy as np
import pytest

from tests.benchmarks.trains import interleaved, share_in_right_train
from tests.support import excerpt_of, shared_file, tone
from workbench.audio.sound import Clip
from workbench.calls.call import Calls
from workbench.calls.clicks import Clicks, ClickSettings, detect, trains_of
from workbench.calls.clicks.calls import impulsive_calls
from workbench.calls.clicks.trains import chaining, clicking, judging, likeness
from workbench.calls.network import trained

RATE = 48_000
DEFAULTS = ClickSettings()


def shape(seed):
    """A broadband click that rings in its own way."""
    ringing = np.random.default_rng(seed).normal(0, 0.25, 40) * np.exp(-np.arange(40) / 12)
    return np.concatenate([[0.5, -1, 0.5], ringing])


def sounded(times, seconds, pulse, height=0.3):
    samples = np.zeros(round(seconds * RATE))
    for time in times:
        samples[round(time * RATE) :][: len(pulse)] += height * pulse
    return samples


def snaps(seconds, per_second):
    random, samples = np.random.default_rng(5), np.zeros(round(seconds * RATE))
    for seed, at in enumerate(random.integers(len(samples) - 50, size=seconds * per_second), 100):
        # A snap is as strong at 5 kHz as at 20, whereas `shape` rises like a dolphin's click.
        coloured = np.convolve(np.append([1, 0, 0], shape(seed)[3:]), random.normal(0, 0.5, 5))
        samples[at : at + 47] += coloured * 0.03 * 10 ** (random.exponential(6) / 20)
    return samples


def paced(first, last, count, begin=0.1):
    """The times of clicks whose interval glides from `first` to `last`, and wavers by 2%."""
    wavering = np.random.default_rng(count).normal(1, 0.02, count)
    return begin + np.cumsum(np.geomspace(first, last, count) * wavering)


def found(samples, **settings):
    noisy = samples + np.random.default_rng(0).normal(0, 0.001, len(samples))
    return detect(Clip(noisy.astype(np.float32), RATE), 0, len(noisy), ClickSettings(**settings))


def other_sounds(clicks):
    return Calls((), clicks).holding(impulsive_calls(clicks)).others


def calls(clicks):
    return trains_of(clicks, DEFAULTS)


def heard(times, train):
    return np.mean(abs(np.subtract.outer(times, train.times)).min(axis=1) < 3e-4)


def test_snaps_make_no_train_and_are_listed_as_one_stretch():
    clicks = found(snaps(4, 60))
    assert len(clicks) > 150
    assert calls(clicks) == []
    others = other_sounds(clicks)
    assert {other.kind for other in others} == {"snaps"}
    assert len(others) <= 3
    assert sum(len(other.train.times) for other in others) == len(clicks)


def test_a_train_is_picked_out_of_snaps_and_missed_clicks_do_not_halve_its_rate():
    times = np.delete(paced(0.06, 0.04, 30, 0.5), [7, 19])
    (train,) = calls(found(snaps(3, 60) + sounded(times, 3, shape(1))))
    assert heard(times, train) > 0.9
    assert train.count <= len(times) + 3  # a few snaps fall on its beat
    assert train.rates == pytest.approx(
        1 / np.interp(train.rate_times, times[[0, -1]], (0.06, 0.04)), rel=0.15
    )


def test_two_animals_make_two_trains_each_with_its_own_intervals():
    one, other = paced(0.05, 0.04, 36), paced(0.06, 0.09, 22, 0.2)
    clicks = found(sounded(one, 2, shape(1)) + sounded(other, 2, shape(2)))
    trains = calls(clicks)
    assert len(trains) == 2
    for times, train in zip((one, other), trains, strict=True):
        assert heard(times, train) > 0.9
        intervals = clicks.interval[clicks.train == train.number]
        assert np.nanmedian(intervals) == pytest.approx(np.median(np.diff(times)), rel=0.05)


def test_two_interleaved_trains_of_real_clicks_are_told_apart():
    shared_file("dolphin/beluga_pulse_train_82k.wav")
    scenes = [interleaved(seed) for seed in range(3)]
    shares = [
        share_in_right_train(detect(sound, 0, sound.stop, DEFAULTS), times)
        for sound, times in scenes
    ]
    assert np.mean(shares) >= 0.9


@pytest.mark.parametrize(("delay", "height"), [(0.003, 0.1), (0.012, 0.25)])
def test_echoes_stay_with_their_clicks(delay, height):
    times = paced(0.08, 0.05, 14)
    clicks = found(sounded(times, 1.2, shape(1)) + sounded(times + delay, 1.2, shape(2), height))
    (train,) = calls(clicks)
    assert clicks.time == pytest.approx(times, abs=2e-4)
    assert train.echoes == pytest.approx(np.full(14, delay), abs=2e-4)


def test_an_echo_past_the_echo_time_is_no_second_animal():
    times = paced(0.12, 0.08, 14)
    clicks = found(sounded(times, 1.7, shape(1)) + sounded(times + 0.035, 1.7, shape(2), 0.1))
    assert [train.count for train in calls(clicks)] == [14]
    (other,) = other_sounds(clicks)
    assert (other.kind, "35 ms later" in other.reason) == ("echoes", True)


def test_an_echosounder_is_no_train_but_a_slow_animal_is():
    ping = tone(15_000, 0.001, RATE, 1) * np.hanning(48)
    clicks = found(sounded(0.1 + 0.6 * np.arange(8), 5, ping))
    assert calls(clicks) == []
    assert [other.kind for other in other_sounds(clicks)] == ["echosounder"]
    assert [train.count for train in calls(found(sounded(paced(0.55, 0.65, 8), 5, shape(1))))] == [
        8
    ]


def test_a_train_that_speeds_up_ends_in_a_buzz_and_a_pause_ends_it():
    times = paced(0.04, 0.003, 60)
    samples = sounded([*times, *paced(0.05, 0.05, 10, times[-1] + 0.6)], 2.3, shape(1))
    train, buzz, last = calls(found(samples))
    assert [(one.kind, one.number) for one in (train, buzz, last)] == [
        ("train", 1),
        ("buzz", 1),
        ("train", 2),
    ]
    assert (train.count, last.count, buzz.end) == (60, 10, train.end)
    assert buzz.rates[[0, -1]] == pytest.approx([100, 333], rel=0.12)


def edges(times, seconds):
    """What 48 kHz catches of several dolphins' clicks: all differ, and rise with frequency."""
    random, samples = np.random.default_rng(3), np.zeros(round(seconds * RATE))
    for seed, time in enumerate(times, 500):
        edge = np.diff(np.pad(shape(seed), 3), 3)
        samples += sounded([time], seconds, edge / abs(edge).max(), random.uniform(0.02, 0.2))
    return samples


POD = 1 + np.cumsum(0.008 + np.random.default_rng(4).exponential(0.04, 40))


def test_animals_that_cannot_be_told_apart_are_one_stretch_of_clicking():
    clicks = found(snaps(4, 8) + edges(POD, 4))
    table = Calls((), clicks).holding(impulsive_calls(clicks))
    (call,) = table.trains
    assert (call.name, call.kind, call.counts) == ("clicking 1", "train", True)
    assert (call.start, call.end) == pytest.approx(POD[[0, -1]], abs=0.2)
    assert heard(POD, call.train) > 0.9
    assert np.isnan([call.measures["median_interval_s"], *clicks.interval[clicks.train == 1]]).all()


def test_another_animals_clicks_within_a_train_are_not_called_snaps():
    clicks = found(sounded(paced(0.06, 0.05, 55, 0.6), 4, shape(1)) + edges(POD, 4))
    assert [train.kind for train in calls(clicks)] == ["train"]
    strays = [other.train for other in other_sounds(clicks) if other.kind == "stray clicks"]
    assert sum(heard(POD, train) for train in strays) > 0.8


def test_a_pause_of_many_intervals_does_not_break_a_fast_train():
    times = np.delete(paced(0.015, 0.017, 70), np.arange(25, 40))
    assert [train.count for train in calls(found(sounded(times, 1.4, shape(1))))] == [55]


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("wild/SanctSound_SB03_05_1677778970_190929074436_ExemplarSTD.wav", 0.75, 1),
        ("wild/SanctSound_HI03_02_SpermWhale_20191216T115715Z.wav", 0.75, 1),
        ("noise/DeepShip_Passengership_5.flac", 0, 0),
        ("noise/DeepShip_Tanker_24.flac", 0, 0),
        ("noise/SanctSound_MB02_03_CruiseShip_20190927T002033Z.mp3", 0, 0),
        ("sea/SanctSound_MB02_04_echosounder_20200227T160011Z.wav", 0, 0),
    ],
    ids=[
        "a pod under its whistles",
        "a sperm whale",
        "a ship",
        "crackle",
        "a propeller",
        "a modem",
    ],
)
def test_the_share_of_a_field_recording_that_is_in_trains(name, least, most):
    sound = excerpt_of(shared_file(name)).sound
    trains = calls(detect(sound, 0, sound.stop, DEFAULTS))
    grid = np.linspace(0, sound.stop / sound.rate, 200)
    inside = [any(train.begin <= time <= train.end for train in trains) for time in grid]
    assert least <= np.mean(inside) <= most


def test_nothing_depends_on_where_blocks_fall(monkeypatch):
    samples = snaps(3, 60) + sounded(paced(0.06, 0.04, 30), 3, shape(1))
    whole = found(samples)
    for module, name in ((likeness, "BATCH"), (chaining, "BATCH")):
        monkeypatch.setattr(module, name, 17)
    pieces = found(samples)
    assert "train" in {train.kind for train in calls(whole)}
    assert pieces.train.tolist() == whole.train.tolist()
    for one, other in zip(pieces.sequences, whole.sequences, strict=True):
        assert (one.begin, one.end, one.confidence) == pytest.approx(
            (other.begin, other.end, other.confidence), abs=1e-3
        )


def test_the_least_confidence_decides_what_is_a_call_and_can_be_taken_back():
    clicks = Clicks.of(np.arange(8) / 20, np.ones((8, 5)), DEFAULTS)
    clicks = replace(clicks, sequences=(replace(clicks.sequences[0], confidence=0.6),))
    strict = clicks.judged(0.7, DEFAULTS)
    assert (calls(strict), strict.train.any(), len(other_sounds(strict))) == ([], False, 1)
    assert strict.judged(0.5, DEFAULTS).train.tolist() == [1] * 8


def test_the_networks_were_trained_on_the_features_that_are_measured():
    assert trained("click_pairs").features == likeness.FEATURES
    assert trained("click_trains").features == judging.FEATURES
    assert trained("clicking").features == clicking.FEATURES
