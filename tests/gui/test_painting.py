import numpy as np
import pytest

from tests.playback.fakes import pitch
from tests.support import level, wav
from workbench.pictures.region import Region

RATE = 48_000
TIME = np.arange(RATE) / RATE
WHISTLE = 0.2 * np.sin(2 * np.pi * (6000 * TIME + 2000 * TIME**2))
MIDDLE = slice(int(0.35 * RATE), int(0.55 * RATE))


@pytest.fixture(autouse=True)
def separated(user, tmp_path):
    user.open(wav(tmp_path / "a.wav", WHISTLE + 0.7 * (np.arange(RATE) % 3000 == 900), RATE))
    user.separate()


def along_the_whistle(user, view):
    user.wait()
    user.drag(view, *(user.at(view, t, 6000 + 4000 * t) for t in (0.3, 0.45, 0.6)))


def share(user, stem):
    return level(user.document.stems[stem].samples[MIDDLE], WHISTLE[MIDDLE])


@pytest.mark.parametrize("picture", ["spectrogram", "scalogram"])
def test_a_stroke_is_heard_undone_and_kept(user, output, tmp_path, picture):
    user.press("Ctrl+2")
    user.document.selection.set(Region(MIDDLE.start, MIDDLE.stop, 0, RATE / 2))
    user.press("L")
    user.press("Space")
    user.press("B")
    user.choose(user.window.painting.bar.source, "whistles")
    user.choose(user.window.painting.bar.target, "clicks")
    along_the_whistle(user, getattr(user.window.views, picture))
    assert share(user, 0) < -25
    wanted = len(output.heard()) + output.rate // 2
    user.wait(lambda: len(output.heard()) > wanted)
    assert pitch(output.heard()[-4000:], output.rate) == pytest.approx(7800, abs=450)
    user.press("Space")

    user.press("Ctrl+Z")
    assert share(user, 0) > -1
    user.press("Ctrl+Y")
    stems = [stem.samples.tobytes() for stem in user.document.stems]
    user.will_choose(tmp_path / "a.workbench")
    user.press("Ctrl+S")
    user.wait()
    user.open(tmp_path / "a.workbench")
    assert [stem.samples.tobytes() for stem in user.document.stems] == stems


def test_the_eraser_gives_to_the_background_and_the_box_takes_it_back(user):
    view = user.window.views.spectrogram
    user.press("E")
    along_the_whistle(user, view)
    assert share(user, 2) > -1 > -25 > share(user, 0)
    user.press("G")
    user.wait()
    user.drag(view, user.at(view, 0.25, 10_000), user.at(view, 0.65, 5000))
    assert share(user, 0) > -1 > -25 > share(user, 2)


def test_painting_a_stem_onto_itself_says_what_to_choose(user):
    user.press("Ctrl+1")
    user.press("B")
    along_the_whistle(user, user.window.views.spectrogram)
    assert "two different stems" in user.message


def test_the_brush_makes_a_new_stem_once_and_undo_removes_it(user):
    user.press("B")
    target = user.window.painting.bar.target
    user.choose(target, "a new\N{NO-BREAK SPACE}stem")
    for _ in range(2):
        along_the_whistle(user, user.window.views.spectrogram)
    names = [stem.name for stem in user.document.stems]
    assert names == ["whistles", "clicks", target.currentText(), "background"]
    assert share(user, 2) > -1 > -25 > share(user, 0)
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert len(user.document.stems) == 3
