import csv
from dataclasses import replace

import numpy as np
import pytest

from tests.gui.driving import pixels
from tests.support import si_sdr, wav
from workbench.separation.running import run

RATE = 48_000
TIME = np.arange(RATE) / RATE


def rising(seconds):
    return 6000 + 5000 * seconds


def falling(seconds):
    return 11_000 - 5000 * seconds


SOURCES = [
    0.2 * np.sin(2 * np.pi * np.cumsum(pitch(TIME)) / RATE) * np.sin(np.pi * TIME) ** 0.3
    for pitch in (rising, falling)
]


@pytest.fixture
def view(user, tmp_path):
    user.open(wav(tmp_path / "crossing.wav", sum(SOURCES), RATE))
    user.separate("velocity")
    return user.window.views.spectrogram


def score(user):
    stems = [stem.samples + 1e-9 for stem in user.document.stems[:2]]
    orders = (stems, stems[::-1])
    return max(np.mean(list(map(si_sdr, order, SOURCES))) for order in orders)


def test_a_spoilt_link_is_mended_by_sending_its_parts_to_the_other_stem(user, view):
    good, before = score(user), user.document.separation
    assert good > 12
    user.click(view, user.at(view, 0.7, rising(0.7)))
    assert user.document.separation is before
    user.press("Shift+W")
    assert score(user) < good - 6
    user.press("F4")  # the scalogram needs the room
    user.wait()
    for picture, pitch in zip(user.window.views.pictures, (rising, falling), strict=True):
        user.click(picture, user.at(picture, 0.85, pitch(0.85)))
        (piece,) = user.document.focus.value.picked
        user.press(str(3 - user.document.grouped.grouping.labels[piece]))
    assert score(user) == pytest.approx(good, abs=0.5)
    user.press("Ctrl+Z")
    assert score(user) < good - 3


def test_tracks_stay_drawn_beside_the_measurements(user, view):
    user.window.tabs.open("Measurements")
    user.menu("Measure")
    user.wait(lambda: user.document.measurements)
    user.wait()
    drawn = pixels(view)
    user.press("T")
    changed = np.abs(pixels(view) - drawn).max(axis=2) > 30
    for pitch in (rising, falling):
        point = user.at(view, 0.25, pitch(0.25))
        assert changed[point.y() - 3 : point.y() + 4, point.x()].any()


def test_a_split_track_is_two_components_in_the_tab(user, view):
    tab = user.group()
    count, good = tab.thumbnails.count(), score(user)
    user.click(view, user.at(view, 0.25, falling(0.25)))
    user.press("X")
    user.wait(lambda: tab.settled)
    assert tab.thumbnails.count() == len(tab.model.similarity.tree.leaves) == count + 1
    assert score(user) == pytest.approx(good, abs=0.01)


def test_a_drag_from_a_track_still_selects(user, view):
    before = user.document.separation
    user.drag(view, user.at(view, 0.2, rising(0.2)), user.at(view, 0.4, 15_000))
    assert user.document.selection.value.start == pytest.approx(0.2 * RATE, abs=100)
    assert user.document.separation is before


def test_the_supports_overlap_only_at_the_crossing(user, view):
    user.press("Shift+T")
    screen = pixels(view)

    def is_white(seconds):
        point = user.at(view, seconds, rising(seconds))
        return (
            screen[point.y() - 3 : point.y() + 4, point.x() - 6 : point.x() + 7].min(axis=2) == 255
        ).any()

    assert [is_white(seconds) for seconds in (0.2, 0.5, 0.8)] == [False, True, False]


def test_the_exported_tracks_follow_the_pitches(user, view, tmp_path):
    user.will_choose(tmp_path / "tracks.csv")
    user.menu("Export pitch tracks")
    user.wait()
    rows = list(csv.DictReader((tmp_path / "tracks.csv").read_text().splitlines()))
    for stem in user.document.stems[:2]:
        points = [(row["time_s"], row["frequency_hz"]) for row in rows if row["stem"] == stem.name]
        seconds, hertz = np.array(points, float).T
        assert min(np.median(abs(hertz - pitch(seconds))) for pitch in (rising, falling)) < 50
    diagnostics = user.window.tabs.open("Diagnostics")
    user.wait()
    assert len(diagnostics.plots) >= 2


def test_the_notice_of_a_chorus_offers_the_calls_method(user, view, monkeypatch):
    pair = user.document.separation
    found = replace(pair.decomposition, notices=("A chorus.",), better_method="calls")
    with monkeypatch.context() as patch:
        patch.setattr(run, "separate", lambda *_: replace(pair, decomposition=found))
        user.separate()
    user.click(user.window.shell.banner.button)
    user.wait()
    assert user.document.separation.calls
    assert user.window.method.methods["calls"].isChecked()
