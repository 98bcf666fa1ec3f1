from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

from tests.gui.chorus import RATE, chorus, later
from tests.support import wav
from workbench.gui.figures.dialog import FigureDialog


@pytest.fixture
def method():
    return None


def ask(user):
    user.menu("Export figure")
    return next(one for one in user.window.findChildren(FigureDialog) if one.isVisible())


def save(user, dialog, path):
    user.will_choose(path)
    user.click(dialog.save)
    user.wait()
    return path


def words_of(svg):
    return {text.strip() for text in ElementTree.parse(svg).getroot().itertext()}


def test_a_figure_follows_solo_and_the_choices_and_is_previewed(user, tmp_path):
    user.open(wav(tmp_path / "chorus.wav", chorus(), RATE))
    user.separate()
    user.press("Ctrl+1")
    dialog = ask(user)
    dialog.panels["spectrogram"].click()
    user.wait(lambda: dialog.settled)
    assert "one panel" in dialog.preview.text()
    assert not dialog.save.isEnabled()
    for box in (dialog.panels["scalogram"], dialog.panels["stems"], dialog.labels):
        box.click()
    user.wait(lambda: dialog.settled)
    words = words_of(save(user, dialog, tmp_path / "a.svg"))
    assert {"(a) Scalogram", "(b) whistles", "whistle 3"} <= words
    assert not [word for word in words if "(c)" in word or "click" in word or "train" in word]

    view = user.window.views.spectrogram
    user.click(view, user.at(view, 1.5, later(1.5)))
    dialog = ask(user)
    assert dialog.subject.currentText() == "The selected call, alone"
    user.choose(dialog.size_preset, "One column")
    dialog.height_mm.setValue(60)
    user.wait(lambda: dialog.settled)
    preview = dialog.preview.pixmap().size()
    assert preview.width() / preview.height() == pytest.approx(89 / 60, abs=0.01)
    image = imread(save(user, dialog, tmp_path / "a.png"))
    assert image.shape[:2] == pytest.approx((60 / 25.4 * 300, 89 / 25.4 * 300), abs=1)
