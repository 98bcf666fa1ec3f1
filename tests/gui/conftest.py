import pytest

from tests.gui.driving import User
from tests.playback.fakes import FakeOutput
from workbench.gui.app import application
from workbench.gui.window import Window
from workbench.playback.player import Player
from workbench.separation.model.recipe import Recipe


@pytest.fixture
def output():
    return FakeOutput()


@pytest.fixture
def method():
    """The method that is chosen at the start. None leaves the window's own choice."""
    return "consistent"


@pytest.fixture
def user(qtbot, monkeypatch, output, caplog, method):
    application()
    window = Window(Player(output=output))
    if method:
        window.document.recipe.set(Recipe.named(method))
    monkeypatch.setattr(window.shell, "choose", lambda *_: "Discard")
    window.resize(1366, 740)
    window.show()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    yield User(window, qtbot, monkeypatch)
    monkeypatch.setattr(window.shell, "choose", lambda *_: "Discard")
    window.close()
    window.deleteLater()
    assert not [record for record in caplog.get_records("call") if record.exc_info]
