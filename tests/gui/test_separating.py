import json

import numpy as np
import pytest
import soundfile

import workbench
from tests.gui.driving import pixels
from tests.playback.fakes import pitch
from tests.support import level, shared_file, tone, wav
from workbench.audio.demo import demo_path
from workbench.gui.figures.dialog import FigureDialog
from workbench.pictures.region import Region
from workbench.separation.methods.registry import METHODS
from workbench.transforms.filters import band_pass


def listen(user, output, seconds=0.25):
    """What comes out from a moment after now."""
    wanted = len(output.heard()) + int((seconds + 0.2) * output.rate)
    user.wait(lambda: len(output.heard()) >= wanted)
    return output.heard()[-int(seconds * output.rate) :]


def test_open_separate_solo_and_export_a_real_recording(user, output, tmp_path):
    path = shared_file("dolphin/spotted_whistles_clicks_61025001_44k.wav")
    user.open(path)
    user.separate()
    rows = user.window.stems.rows
    assert [row.name.text() for row in rows] == ["whistles", "clicks", "background"]

    user.press("L")
    user.press("Space")
    rumble, blue = {}, {}
    for row in rows:
        user.click(row.solo)
        heard = listen(user, output)
        rumble[row.name.text()] = level(band_pass(heard, output.rate, 0, 200), heard)
        user.wait()
        screen = pixels(user.window.views.spectrogram)
        blue[row.name.text()] = np.mean(screen[..., 2] > screen[..., 0] + 60)
    assert user.window.transport.playing
    assert rumble["background"] > -3 > -15 > max(rumble["whistles"], rumble["clicks"])
    assert blue["whistles"] > 0.005 > 0.001 > blue["clicks"]

    user.will_choose(tmp_path)
    user.press("Ctrl+E")
    user.wait()
    folder = tmp_path / path.stem
    listed = json.loads((folder / "separation.json").read_text())["stems"]
    exported = [soundfile.read(folder / stem["file"], dtype="float32")[0] for stem in listed]
    mixture = soundfile.read(path)[0]
    assert level(sum(exported) - mixture, mixture) < -80
    for samples, stem in zip(exported, workbench.separate(workbench.open(path)).stems, strict=True):
        assert np.array_equal(samples, stem.samples)


def test_the_selection_is_what_is_separated_and_undo_takes_it_back(user):
    user.open(demo_path())
    user.document.selection.set(Region(96_000, 192_000, 4000, 30_000))
    user.separate()
    excerpt = user.document.separation.excerpt
    assert (excerpt.start, excerpt.stop, excerpt.band) == (96_000, 192_000, (4000, 30_000))
    diagnostics = user.window.tabs.open("Diagnostics")
    user.wait(diagnostics.isVisible)
    assert "Residual" in diagnostics.summary.text()
    assert diagnostics.plots[0].getPlotItem().listDataItems()
    user.wait()
    tinted = pixels(user.window.views.spectrogram)
    user.press("M")
    user.wait()
    changed = np.abs(pixels(user.window.views.spectrogram) - tinted).sum(axis=(0, 2)).nonzero()[0]
    edges = [user.at(user.window.views.spectrogram, seconds).x() for seconds in (1, 2)]
    assert [changed[0], changed[-1]] == pytest.approx(edges, abs=3)
    user.press("Ctrl+Z")
    assert not user.window.stems.rows


def test_cancel_leaves_no_result(user):
    user.open(demo_path())
    user.choose(user.window.method.preset, "paper")
    user.click(user.window.method.button)
    user.click(user.window.status.cancel)
    user.wait()
    assert user.document.separation is None
    assert user.window.method.button.isEnabled()


@pytest.mark.parametrize("method", METHODS)
def test_the_form_offers_every_setting_with_a_tip(user, method):
    user.open(demo_path())
    user.window.method.methods[method].click()
    editors = {
        name: editor
        for form in user.window.method.forms
        for name, (editor, _) in form.editors.items()
    }
    settings = user.document.recipe.value.settings
    assert editors.keys() == settings.fields().keys() - {"sort_by"}  # which needs an array
    assert all(editor.toolTip() for editor in editors.values())
    name = next(name for name in editors if isinstance(settings.value(name), float))
    editors[name].stepBy(1)
    assert user.document.recipe.value.settings.value(name) > settings.value(name)


def test_slowing_lowers_the_pitch_and_a_click_seeks(user, output, tmp_path):
    samples = np.concatenate([tone(40_000, 2, 192_000), tone(64_000, 2, 192_000)])
    user.open(wav(tmp_path / "high.wav", samples, 192_000))
    user.choose(user.window.play_controls.speed, "1/8 speed")
    user.press("Space")
    assert pitch(listen(user, output), output.rate) == pytest.approx(5000, abs=10)
    view = user.window.views.waveform
    user.click(view, user.at(view, 3))
    assert pitch(listen(user, output), output.rate) == pytest.approx(8000, abs=10)
    assert user.document.playhead.value > 3 * 192_000


def test_with_no_device_a_message_says_why(user, output):
    output.devices.clear()
    user.open(demo_path())
    user.press("Space")
    user.wait(lambda: user.message)
    assert "no sound" in user.message
    user.wait(lambda: not user.window.transport.playing)


def test_a_figure_is_exported(user, tmp_path):
    user.open(demo_path())
    user.will_choose(tmp_path / "figure.pdf")
    user.press("Ctrl+Shift+E")
    user.click(user.window.findChild(FigureDialog).save)
    user.wait()
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
