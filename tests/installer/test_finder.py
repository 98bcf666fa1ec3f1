from types import SimpleNamespace

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QFileOpenEvent

from workbench.gui.app import FilesFromFinder


def test_a_file_from_the_finder_is_opened(qapp, tmp_path):
    opened, window = [], QObject()
    window.opener = SimpleNamespace(open=opened.append)
    finder = FilesFromFinder(window)
    qapp.installEventFilter(finder)
    qapp.sendEvent(qapp, QEvent(QEvent.Type.User))
    qapp.sendEvent(qapp, QFileOpenEvent(str(tmp_path / "dive.wav")))
    qapp.removeEventFilter(finder)
    assert opened == [tmp_path / "dive.wav"]
