"""Hearing, saving and labelling a box, and what a right click offers."""

import numpy as np
import pytest
import soundfile

from tests.gui.driving import pixels
from tests.support import level, tone, wav
from workbench.gui.playback.clip_dialog import ClipDialog
from workbench.pictures.region import Region

RATE = 48_000
TONES = (3000, 10_000, 18_000)


@pytest.fixture
def view(user, tmp_path):
    user.open(wav(tmp_path / "a.wav", sum(tone(hertz, 1, RATE, 0.1) for hertz in TONES), RATE))
    return user.window.views.spectrogram


def tones_in(samples, rate):
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples))))
    near = lambda hertz: np.abs(np.fft.rfftfreq(len(samples), 1 / rate) - hertz) < 200  # noqa: E731
    return [hertz for hertz in TONES if spectrum[near(hertz)].max() > 0.01 * spectrum.max()]


def saved_clip(user, path, prepare=lambda dialog: None):
    user.will_choose(path)
    dialog = next(one for one in user.window.findChildren(ClipDialog) if one.isVisible())
    prepare(dialog)
    user.click(dialog.save)
    user.window.activateWindow()
    user.wait()
    return soundfile.read(path)


def test_a_box_is_heard_and_saved_in_its_own_band_or_the_whole(user, view, output, tmp_path):
    user.drag(view, user.at(view, 0.3, 8000), user.at(view, 0.6, 13_000))
    for heard in ([10_000], list(TONES)):
        output.blocks.clear()
        user.press("Space")
        user.wait(lambda: not user.window.transport.playing)
        assert tones_in(output.heard(), output.rate) == heard
        user.context_menu(view, user.at(view, 0.4, 9000))["Save as a clip"].trigger()
        clip, rate = saved_clip(user, tmp_path / f"{len(heard)}.wav")
        assert (tones_in(clip, rate), len(clip)) == (heard, user.document.selection.value.length)
        user.menu("Whole band")


def test_a_stem_is_played_and_saved_from_its_menu(user, view, tmp_path):
    user.separate()
    row, stem = user.window.stems.rows[0], user.document.stems[0]
    entries = user.context_menu(row, row.rect().center())
    entries["Play alone"].trigger()
    assert user.window.transport.playing
    assert user.document.heard_stems == (stem,)
    entries["Save as a clip"].trigger()
    assert level(saved_clip(user, tmp_path / "stem.wav")[0] - stem.samples, stem.samples) < -100

    def slowed(dialog):
        dialog.as_heard.click()
        user.choose(dialog.speed, "1/2 speed")

    entries["Save as a clip"].trigger()
    clip, rate = saved_clip(user, tmp_path / "slow.wav", slowed)
    assert len(clip) / rate == pytest.approx(2, abs=0.01)
    table = user.window.tabs.open("Separations").table
    user.wait()
    assert "Keep a copy" in user.context_menu(
        table, table.visualRect(table.currentIndex()).center()
    )


def test_labels_cover_no_sound_and_a_box_or_its_row_offers_a_menu(user, view, tmp_path):
    labels = tmp_path / "labels.txt"
    labels.write_bytes(b"0.1\t0.3\ta long label\n\\\t8000\t13000\n0.6\t0.8\tsecond\n\\\t0\t24000\n")
    user.window.selections.import_table(labels)
    user.wait(lambda: user.window.selections.model.rows)
    user.wait()
    track, model = user.window.selections.label_track, user.window.selections.model
    first, second = track.labels()
    assert (first.text, second.text) == ("1 a long label", "2 second")
    assert first.patch.left() == pytest.approx(view.x_of(0.1 * RATE), abs=1)
    assert track.isVisible()
    assert track.y() >= view.mapTo(user.window.views, view.rect().bottomLeft()).y()
    screen, plain = pixels(view), user.at(view, 0.45).x()
    for seconds in (0.13, 0.63):  # only the top and bottom edges, with their shadows
        changed = np.abs(screen[:, user.at(view, seconds).x()] - screen[:, plain]).max(axis=1) > 60
        assert changed[20:].sum() <= 4

    assert "Delete selection" not in user.context_menu(view, user.at(view, 0.45, 9000))
    user.context_menu(view, user.at(view, 0.2, 9000))["Delete selection"].trigger()
    assert [row.label for row in model.rows] == ["second"]
    table = user.window.tabs.open("Selections").table
    entries = user.context_menu(table, table.visualRect(table.model().index(0, 0)).center())
    assert {"Play", "Save as a clip", "Label selection"} <= entries.keys()
    assert user.document.selection.value == Region(28_800, 38_400, 0, 24_000)
