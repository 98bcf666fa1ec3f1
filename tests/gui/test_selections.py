import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolBar

from tests.gui.driving import LEFT, NO_KEYS, pixels
from tests.support import tone, wav
from workbench.gui.selections.drawing import COLOUR
from workbench.pictures.region import Region
from workbench.tables.selections.reading import read_selections

RATE = 16_000
TABLE = """\
Selection;Channel;Begin Time (s);End Time (s);Low Freq (Hz);High Freq (Hz);Begin File;Label;Depth
1;1;0,25;0,375;1000;3000;sea.wav;<b>c;10
2;2;1,5;1,625;2000;20000;sea.wav;a;9
3;1;0,5;0,6;1000;3000;other.wav;z;1
4;1;1;1,125;1000;3000;sea.wav;b;100
"""


@pytest.fixture(autouse=True)
def opened(user, tmp_path):
    samples = np.column_stack([tone(2000, 2, RATE), tone(5000, 2, RATE)])
    user.open(wav(tmp_path / "sea.wav", samples, RATE))


@pytest.fixture
def tab(user, tmp_path):
    drop(user, tmp_path / "table.CSV", TABLE)
    return user.window.tabs.open("Selections")


def drop(user, path, text):
    path.write_text(text)
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(path)])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, files, LEFT, NO_KEYS))
    user.wait()


def rows(user):
    return user.document.work.value.selections.rows


def box(user):
    [row] = rows(user)
    return pytest.approx((row.begin, row.end, row.low, row.high), rel=0.04)


def type_in(user, text, last="Return"):
    QTest.keyClicks(QApplication.focusWidget(), text)
    user.press(last)
    user.wait()


def cell(tab, row, column):
    return tab.table.visualRect(tab.table.model().index(row, column)).center()


@pytest.mark.parametrize("picture", ["spectrogram", "scalogram"])
def test_draw_resize_move_label_delete_and_undo(user, picture):
    view = getattr(user.window.views, picture)
    user.press("C")
    user.drag(view, user.at(view, 0.5, 2000), user.at(view, 1, 4000))
    assert box(user) == (0.5, 1, 2000, 4000)
    user.drag(view, user.at(view, 1, 4000), user.at(view, 1.25, 5000))
    assert box(user) == (0.5, 1.25, 2000, 5000)
    user.drag(view, user.at(view, 0.75, 3000), user.at(view, 1.25, 3000))
    assert box(user) == (1, 1.75, 2000, 5000)
    user.press("F2")
    type_in(user, "click jk")
    user.press("F2")
    type_in(user, "never", "Esc")
    assert rows(user)[0].label == "click jk"
    user.click(view, user.at(view, 0.2, 3000))
    assert (pixels(view) == COLOUR.getRgb()[:3]).all(axis=2).sum() > 200
    user.click(view, user.at(view, 1.5, 3000))
    user.press("Del")
    assert (rows(user), user.document.selection.value) == ((), None)
    for _ in range(4):
        user.press("Ctrl+Z")
    assert box(user) == (0.5, 1, 2000, 4000)


def test_a_key_keeps_the_dashed_box_once(user):
    user.document.selection.set(Region(4000, 8000, 100.0, 900.0))
    user.press("K")
    user.press("K")
    assert box(user) == (0.25, 0.5, 100, 900)


def test_stepping_shows_each_selection_on_its_channel(user, tab):
    document = user.document
    assert tab.summary.text() == "3 in this recording, 1 in others"
    document.show(Region(0, 8000, 0, 2000))
    user.press("J")
    assert document.selection.value == Region(4000, 6000, 1000, 3000)
    user.press("J")
    user.wait(lambda: document.channel.number == 2)
    assert document.selection.value == Region(24_000, 26_000, 2000, 8000)
    assert document.view.value == Region(21_000, 29_000, 0, 8000)
    assert tab.table.currentIndex().row() == 1
    user.press("Del")
    user.press("J")
    assert document.selection.value.start == 16_000


def test_sort_edit_and_export(user, tab, tmp_path):
    tab.table.sortByColumn(9, Qt.SortOrder.DescendingOrder)
    assert [tab.table.model().index(row, 9).data() for row in range(3)] == ["100", "10", "9"]
    for column, text in ((3, "1,25"), (2, "7"), (9, "deep")):
        user.click(tab.table, cell(tab, 0, column))
        QTest.mouseDClick(tab.table.viewport(), LEFT, NO_KEYS, cell(tab, 0, column))
        type_in(user, text)
    assert "not after its end" in user.message
    assert user.document.selection.value == Region(16_000, 20_000, 1000, 3000)
    user.will_choose(tmp_path / "out.txt")
    user.menu("Export Raven table")
    user.wait()
    written = read_selections(tmp_path / "out.txt").rows
    assert (written[1].high, written[2].file, written[3].cells[1]) == (8000, "other.wav", "deep")
    user.menu("Export Audacity labels")
    user.wait()
    assert [row.label for row in read_selections(tmp_path / "out.txt").rows] == ["<b>c", "b", "a"]


def test_marked_rows_are_labelled_together(user, tab):
    user.click(tab.table, cell(tab, 0, 1))
    user.click(tab.table, cell(tab, 2, 1), Qt.KeyboardModifier.ControlModifier)
    user.press("I")
    type_in(user, "x")
    assert [row.label for row in rows(user)] == ["x", "a", "z", "x"]


def test_a_bad_table_loses_nothing(user, tab, tmp_path):
    drop(user, tmp_path / "bad.txt", "2\t1\tbackwards")
    assert "line 1" in user.message
    assert len(rows(user)) == 4


def test_all_are_played_in_turn_until_stopped(user, tab, qtbot):
    transport, heard = user.window.transport, {}
    document = user.document

    def note():
        if transport.playing:
            heard[document.selection.value.start] = document.channel.number

    transport.ticked.connect(note)
    user.press("Shift+Space")
    user.wait(lambda: len(heard) == 3)
    assert list(heard.items()) == [(4000, 1), (24_000, 2), (16_000, 1)]
    user.press("Shift+Space")
    user.press("Space")
    qtbot.wait(500)
    assert (transport.playing, document.selection.value.start) == (False, 4000)


def test_separating_all_exports_a_folder_for_each(user, tab, tmp_path):
    user.will_choose(tmp_path / "out")
    user.menu("Separate all selections")
    user.wait()
    found = sorted(path.parent.name for path in tmp_path.glob("out/sea/*/whistles.wav"))
    assert found == ["001 _b_c", "002 a", "004 b"]
    assert "Separated 3 of 3" in user.message


def test_the_toolbar_fits_a_laptop(user):
    assert user.window.findChild(QToolBar).sizeHint().width() <= 1366


def test_a_sequence_is_placed_and_each_channel_of_a_selection_is_its_own_row(user, tmp_path):
    wav(tmp_path / "river.wav", tone(2000, 1, RATE), RATE)
    lines = ("1,1,0.1,0.2,river.wav", "2,1,1.5,1.75,sea.wav", "2,2,1.5,1.75,sea.wav")
    head = "Selection,Channel,Begin Time (s),End Time (s),Begin File"
    drop(user, tmp_path / "table.csv", "\n".join((head, *lines)))
    assert "sea.wav begins at 1 s" in user.message
    user.press("J")
    assert user.document.selection.value == Region(8000, 12_000, 0, 8000)
    user.press("Del")
    assert [row.key for row in rows(user)] == [(1, 1), (2, 2)]
