import numpy as np
import pytest
from PySide6.QtCore import QPoint

from tests.gui.driving import pixels
from tests.playback.fakes import pitch
from tests.support import level, si_sdr
from workbench.audio.writing import wav_header
from workbench.pictures.region import Region

RATE, AT = 32_000, 1799 * 32_000
TIME = np.arange(6 * RATE) / RATE
WHISTLE = 0.1 * np.sin(2 * np.pi * (7000 * TIME + 150 * np.sin(2 * np.pi * TIME)))
CLICKS = 0.8 * (np.arange(len(TIME)) % 2000 == 300)


@pytest.fixture(autouse=True)
def live(user, tmp_path):
    """Half an hour into a file that is otherwise silent."""
    with (tmp_path / "hour.wav").open("wb") as file:
        start = file.write(wav_header(3600 * RATE, RATE))
        file.truncate(start + 4 * 3600 * RATE)
        file.seek(start + 4 * AT)
        file.write((WHISTLE + CLICKS).astype("<f4").tobytes())
    user.open(tmp_path / "hour.wav")
    user.click(user.window.method.live, QPoint(8, 8))
    user.document.show(Region(AT, AT + 4 * RATE, 0, RATE / 2))
    user.document.playhead.set(AT + RATE // 2)
    user.wait(lambda: user.document.stems)
    user.press("F")
    user.wait()


def blue(user):
    user.wait(lambda: user.window.live.worker.idle)
    user.wait()
    screen = pixels(user.window.views.spectrogram)
    return np.mean(screen[..., 2] > screen[..., 0] + 60)


def test_what_is_in_view_is_separated_without_seams_and_can_be_heard(user, output):
    stems = [stem.sound.read(AT, AT + len(TIME)) for stem in user.document.stems]
    assert si_sdr(stems[0], WHISTLE) > 20
    assert level(sum(stems) - WHISTLE - CLICKS, WHISTLE) < -80
    assert blue(user) > 0.005
    user.press("Ctrl+1")
    user.press("Space")
    user.wait(lambda: len(output.heard()) > output.rate)
    assert pitch(output.heard(), output.rate) == pytest.approx(7000, abs=1000)


def test_a_slider_changes_the_picture_and_the_stems_while_they_play(user):
    user.press("Ctrl+1")
    user.press("Space")
    assert blue(user) > 0.005
    user.window.method.forms[0].sliders["lowest_frequency"].setValue(35)
    assert 10_000 < user.document.recipe.value.settings.lowest_frequency < 14_000
    assert blue(user) < 0.001
    assert level(user.document.stems[0].sound.read(AT, AT + len(TIME)), WHISTLE) < -30
    assert user.window.transport.playing


def test_separating_or_another_method_ends_it(user):
    user.document.selection.set(Region(AT, AT + RATE, 0, RATE / 2))
    user.separate()
    assert user.document.separation.excerpt.frames == RATE
    assert not user.window.method.live.isChecked()
    user.press("U")
    user.wait(lambda: user.document.live.value)
    user.click(user.window.method.methods["ica"], QPoint(8, 8))
    assert user.document.separation
    assert not user.window.method.live.isEnabled()
