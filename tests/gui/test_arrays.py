import numpy as np
import pytest
from PySide6.QtCore import QPoint

from tests.arrays import scenes
from tests.gui.driving import numbers
from tests.support import si_sdr, tone, wav
from workbench.arrays.geometry import ArrayGeometry
from workbench.pictures.region import Region
from workbench.project.storing import open_project

ANIMALS = scenes.three_animals()


@pytest.fixture
def method():
    return None


@pytest.fixture
def dialog(user, tmp_path):
    user.open(wav(tmp_path / "pod.wav", scenes.channels(ANIMALS, seconds=2).T, scenes.RATE))
    user.menu("Set the array")
    return user.window.array.dialog


def close(user, dialog):
    user.click(dialog.ok)
    user.window.activateWindow()
    user.wait(user.window.isActiveWindow)


def test_one_direction_is_lassoed_heard_alone_and_saved(user, dialog, tmp_path):
    user.will_choose(scenes.write_geometry(tmp_path / "array.csv"))
    user.click(dialog.load)
    close(user, dialog)
    user.separate()
    table = user.window.tabs.open("Measurements").whistles.table
    assert numbers(table, "Bearing (°)") == pytest.approx([40, 134, 250, 40, 250], abs=1)

    view, document = user.window.views.bearing, user.document
    left, right = int(view.area.left()) + 2, int(view.area.right()) - 2
    top, bottom = np.interp((60, 20), view.degrees, (view.area.bottom(), view.area.top())).astype(
        int
    )
    corners = (left, top), (right, top), (right, bottom), (left, bottom)
    user.drag(view, *(QPoint(*corner) for corner in corners))
    assert sorted(one.call.kind for one in document.picked_calls) == ["train", "whistle", "whistle"]
    alone = ANIMALS[0].heard(scenes.TETRAHEDRON, 2)[0]
    assert si_sdr(document.audition.read(0, len(alone)), alone) > 15
    user.press("N")
    assert si_sdr(document.separation["direction 40°"].samples, alone) > 15

    user.menu("Colour calls by bearing")
    inks = user.window.calls.pointer.marks._inks(0, 2)
    by_direction = {(round(one.call.direction, -1), ink) for one, ink in inks.items()}
    assert len({ink for way, ink in by_direction if way in (130, 250)}) >= 2

    user.will_choose(project := tmp_path / "pod.workbench")
    user.press("Ctrl+S")
    user.wait()
    saved = open_project(project).snapshot
    assert saved.recipe.array == document.recipe.value.array is not None
    assert si_sdr(saved.work.separation["direction 40°"].samples, alone) > 15

    user.open(wav(tmp_path / "mono.wav", tone(440, 0.1, scenes.RATE), scenes.RATE))
    assert "only 1 channel" in user.message
    assert not (document.recipe.value.array or view.isVisible())


def test_a_pair_by_its_spacing_and_the_delays_of_a_box(user, dialog):
    assert not dialog.ok.isEnabled()
    dialog.spacing.setValue(0.5)
    assert "mirror image" in dialog.outcome.text()
    close(user, dialog)
    user.click(user.window.method.methods["consistent"], QPoint(8, 8))
    assert user.document.recipe.value.array == ArrayGeometry.pair(0.5)
    user.document.selection.set(Region(5000, 9000, 7500, 10_500))
    user.menu("Delays of the box")
    user.wait()
    assert "Channel 2: −0.21" in user.message
