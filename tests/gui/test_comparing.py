import csv

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit

from tests.comparing.clips import clips_in, mixture_in
from workbench.gui.comparing.mix_dialog import MixDialog

GROUPING, GAIN = 3, 5


def column(tab, index):
    model = tab.table.model()
    return [model.index(row, index).data() for row in range(model.rowCount())]


def gains(user, tab):
    user.wait(lambda: "…" not in column(tab, GAIN))
    return [float(text.replace("−", "-")) for text in column(tab, GAIN)]


@pytest.fixture
def tab(user, tmp_path):
    user.open(mixture_in(tmp_path))
    user.separate()
    return user.window.tabs.open("Separations")


def test_the_dialog_mixes_and_opens_and_survives_a_mistake(user, tmp_path, monkeypatch):
    names = [str(path) for path in (*clips_in(tmp_path), tmp_path / "absent.wav")]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))
    user.will_choose(tmp_path)
    user.menu("Mix sounds")
    dialog = user.window.findChild(MixDialog)
    user.click(dialog.add)
    assert "absent.wav" in dialog.trouble.text()
    dialog.table.cellWidget(1, 2).setValue(0.25)
    dialog.table.cellWidget(0, 3).setValue(0.5)
    user.click(dialog.mix)
    user.wait(lambda: "before the end" in dialog.trouble.text())
    dialog.table.cellWidget(0, 3).setValue(0)
    user.click(dialog.mix)
    user.wait(lambda: user.document.recording)
    assert user.document.recording.path == tmp_path / "mixture" / "mixture.wav"
    assert user.document.recording.duration == 0.75


def test_a_regrouped_copy_is_scored_again_and_exported(user, tab, tmp_path):
    user.menu("Keep a copy")
    first, copy = gains(user, tab)
    assert first == copy > 8
    grouping = user.document.separation.grouping
    user.document.regroup("Merge", grouping.moved(range(len(grouping.labels)), 0))
    assert column(tab, GROUPING) == ["suggested", "by hand"]
    shown = gains(user, tab)
    assert shown[0] == first > shown[1] + 5
    user.will_choose(tmp_path / "scores.csv")
    user.menu("Export table and plot")
    user.wait()
    lines = list(csv.DictReader((tmp_path / "scores.csv").read_text().splitlines()))
    assert [line["regrouped"] for line in lines] == ["no", "no", "yes", "yes"]
    exported = sum(float(line["si_sdr_gain_db"]) for line in lines[:2]) / 2
    assert exported == pytest.approx(first, abs=0.05)
    assert (tmp_path / "scores.png").exists()


def test_renaming_and_deleting_can_be_undone(user, tab):
    def rename(name):
        user.menu("Rename separation")
        editor = next(each for each in tab.findChildren(QLineEdit) if each.isVisible())
        QTest.keyClicks(editor, name)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        user.wait()

    rename("<b>mine")
    user.menu("Keep a copy")
    rename("<b>mine")
    assert "already a separation" in user.message
    assert column(tab, 0) == ["<b>mine", "<b>mine copy"]
    user.menu("Delete separation")
    user.menu("Delete separation")
    assert column(tab, 0) == []
    for _ in range(4):
        user.window.history.undo()
    assert column(tab, 0) == ["consistent dolphin"]


def test_switching_among_every_method_keeps_the_place(user, tab):
    chooser, transport = user.window.stems.chooser, user.window.transport
    assert chooser.isHidden()
    user.menu("Try every method")
    user.wait()
    methods = column(tab, 1)
    assert {text.split(",")[0] for text in methods} == {"calls", "consistent", "ica", "velocity"}
    assert len(set(methods)) == len(methods)
    assert not any("paper" in text for text in methods)
    scores, work = gains(user, tab), user.document.work.value
    assert scores[work.current] == max(scores) > min(scores)
    user.document.switch_to(scores.index(min(scores)))
    user.menu("Try every method")
    user.wait()
    assert user.document.work.value == work
    transport.loop.set(True)
    transport.play()
    transport.player.play = lambda *_: pytest.fail("Playback began again.")
    user.document.switch_to(1)
    user.press("Ctrl+]")
    assert (tab.table.currentIndex().row(), chooser.currentText()) == (2, column(tab, 0)[2])
    user.click(tab.table, tab.table.visualRect(tab.table.model().index(0, 1)).center())
    assert user.document.work.value.current == 0
    user.press("Ctrl+[")
    assert user.document.separation is user.document.work.value.separations[-1].separation
    assert transport.playing


def test_a_field_recording_has_no_scores(user, tab, tmp_path):
    gains(user, tab)
    user.open(tmp_path / "clicks.wav")
    user.separate()
    assert tab.table.isColumnHidden(GAIN)
    assert "Mix sounds" in tab.note.text()
