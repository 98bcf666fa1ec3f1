import pytest

from tests.support import tone, wav
from workbench.gui.app import application, open_window
from workbench.playback.player import Player


@pytest.mark.parametrize("name", ["tone.wav", "missing.wav", None])
def test_the_window_appears_whether_or_not_a_file_opens(qtbot, tmp_path, output, name):
    wav(tmp_path / "tone.wav", tone(1000, 0.2, 8000, 0.1), 8000)
    application()
    window = open_window(name and tmp_path / name, Player(output=output))
    qtbot.addWidget(window)
    qtbot.waitUntil(lambda: window.isVisible() and not window.shell.jobs.title)
    assert window.views.isVisible() == (name == "tone.wav")
    assert ("missing.wav" in window.shell.banner.text) == (name == "missing.wav")
