import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from tests.listening.simulated import simulated
from workbench.gui.app import application
from workbench.gui.listening.results import ResultsWindow
from workbench.listening.tidy import write_tidy


@pytest.fixture
def window(qtbot, tmp_path):
    application()
    write_tidy(tmp_path / "a.csv", simulated(a=[40, 60, 20], reference=[100, 100, 10]), ())
    window = ResultsWindow([tmp_path / "a.csv"])
    qtbot.addWidget(window)
    window.show()
    qtbot.waitUntil(lambda: not window.busy, timeout=60_000)
    return window


@pytest.fixture
def use(window, qtbot, monkeypatch):
    def use(command, path=""):
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
        window.commands[command].trigger()
        qtbot.waitUntil(lambda: not window.busy, timeout=60_000)

    return use


def first_row(window):
    cells = window.tabs.widget(0).table.model()
    return [cells.index(0, column).data() for column in range(3)]


def test_screening_can_be_turned_off(window, use):
    assert first_row(window) == ["a", "2", "50.00"]
    use("screening")
    assert first_row(window) == ["a", "3", "40.00"]
    assert not window.screening.isChecked()


def test_more_results_are_merged_and_a_wrong_file_changes_nothing(window, use, tmp_path):
    use("add_table", tmp_path / "missing.csv")
    assert "Cannot read" in window.banner.text
    write_tidy(tmp_path / "b.csv", simulated(a=[40, 60, 20, 80]), ())
    use("add_table", tmp_path / "b.csv")
    assert (first_row(window), window.banner.text) == (["a", "3", "60.00"], "")


def test_export_asks_before_it_replaces(window, use, tmp_path, monkeypatch):
    report = tmp_path / f"{window.results.ratings.title} results" / "report.html"
    report.parent.mkdir()
    report.write_text("mine")
    for answer in (QMessageBox.StandardButton.No, QMessageBox.StandardButton.Yes):
        assert report.read_text("utf-8") == "mine"
        monkeypatch.setattr(QMessageBox, "question", lambda *_, answer=answer: answer)
        use("export", tmp_path)
    assert "50.00" in report.read_text("utf-8")
    assert "report.html" in window.banner.text
