from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from tests.separation.stand_in import RATE, separated
from tests.support import tone
from workbench.audio.sound import Clip
from workbench.core.errors import SettingError
from workbench.pictures import figure
from workbench.pictures.display import DisplaySettings
from workbench.pictures.figure import FigureContent, save_figure
from workbench.pictures.figure_options import FigureOptions, Label, Line
from workbench.pictures.region import Region

WHOLE = Region(0, RATE, 0, RATE / 2)
LOOK = DisplaySettings(window=128, colours="white on black", floor=-50, ceiling=0)
TONE = Clip(tone(1000, 1, RATE), RATE)


def test_a_tone_and_a_click_lie_where_the_axes_say(tmp_path):
    samples = tone(1000, 1, RATE)
    samples[round(0.6 * RATE)] += 5
    sound, frame = Clip(samples, RATE), Region(RATE // 2, RATE, 200, 3000)
    save_figure(tmp_path / "a.png", FigureContent(sound, frame, LOOK))
    pixels = imread(tmp_path / "a.png")[::-1, :, 0]
    for panel in figure._draw(FigureContent(sound, frame, LOOK, None, "")).axes[1:3]:
        ticks = {
            float(label.get_text()): label.get_position()[1] for label in panel.get_yticklabels()
        }
        left, bottom, right, top = panel.bbox.padded(-8).extents.astype(int)
        click_x, tone_y = panel.transData.transform((0.6, ticks[1]))
        row, column = pixels[top, left:right], pixels[bottom:top, (left + right) // 2]
        assert left + np.flatnonzero(row == row.max()).mean() == pytest.approx(click_x, abs=4)
        assert bottom + column.argmax() == pytest.approx(tone_y, abs=4)


def test_stems_are_drawn_on_one_scale(tmp_path):
    separation = separated(tmp_path / "a.wav", tone(1000, 1, RATE, amplitude=0.2 * 2**0.5))
    drawn = figure._draw(FigureContent(separation.excerpt.sound, WHOLE, LOOK, separation, ""))
    first, second, background = (
        panel.images[0].get_array()[:, 400, 0].max() / 255 * 50 - 50 for panel in drawn.axes[3:6]
    )
    assert (first, second, background) == pytest.approx((-20, -50, -20), abs=0.5)


def test_users_text_stays_text(tmp_path, recwarn):
    title, names = r"$\nonsense$ <b>&海豚", ("_a", "$x^$")
    separation = separated(tmp_path / "a.wav", names=names)
    save_figure(tmp_path / "a.svg", FigureContent(TONE, WHOLE, LOOK, separation, title + "\x01"))
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}
    assert {title, *names, "(e) $x^$", "Time (s)", "Level (dB re full scale)"} <= texts
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]


def test_worker_threads_can_draw_odd_frames_at_once(tmp_path):
    silence = Clip(np.zeros(1, np.float32), RATE)
    with ThreadPoolExecutor(2) as pool:
        jobs = [
            pool.submit(
                save_figure,
                tmp_path / "a.PDF",
                FigureContent(TONE, Region(10, 60, 990, 1010), LOOK),
            ),
            pool.submit(
                save_figure, tmp_path / "b.png", FigureContent(silence, Region(0, 1, 0, 4000), LOOK)
            ),
        ]
    for job in jobs:
        job.result()
    pdf = (tmp_path / "a.PDF").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")


def test_another_format_is_refused(tmp_path):
    with pytest.raises(SettingError, match=r"\.png, \.svg or \.pdf"):
        save_figure(tmp_path / "a.wav", FigureContent(TONE, WHOLE, LOOK))
    assert not list(tmp_path.iterdir())


def test_a_stem_that_is_left_out_is_in_no_panel(tmp_path):
    separation = separated(tmp_path / "a.wav", tone(1000, 1, RATE, amplitude=0.2 * 2**0.5))
    first, faint, background = separation.stems
    options = FigureOptions(
        ("spectrogram", "stems"), left_out={first.path, background.path}, tinted=False, key=False
    )
    drawn = figure._draw(
        FigureContent(separation.excerpt.sound, WHOLE, LOOK, separation, "", options=options)
    )
    assert [panel.get_title() for panel in drawn.axes] == [
        "(a) Spectrogram",
        f"(b) {faint.name}",
    ]
    assert drawn.axes[0].images[0].get_array()[:, 400, 0].max() < 5


def test_contours_and_boxes_lie_on_their_sound_on_either_axis():
    line = Line(np.array([0.1, 0.9]), np.array([1000, 1000]))
    box = Label("mine", 0.2, 0.4, 1000, 2000, boxed=True)
    options = FigureOptions(("spectrogram", "scalogram"), lines=[line], labels=[box, box])
    for panel in figure._draw(FigureContent(TONE, WHOLE, LOOK, None, "", options=options)).axes[:2]:
        column, (low, high) = panel.images[0].get_array()[:, 400, 0], panel.get_ylim()
        row = (panel.lines[0].get_ydata()[0] - low) / (high - low) * len(column)
        assert row == pytest.approx(np.flatnonzero(column == column.max()).mean(), abs=4)
        assert panel.patches[0].get_y() == panel.lines[0].get_ydata()[0]
        assert [text.get_text() for text in panel.texts] == ["mine"]


@pytest.mark.parametrize(
    ("options", "why"), [(FigureOptions(("stems",)), "one panel"), (FigureOptions(height=1), "fit")]
)
def test_a_figure_that_cannot_be_drawn_is_refused(tmp_path, options, why):
    with pytest.raises(SettingError, match=why):
        save_figure(tmp_path / "a.png", FigureContent(TONE, WHOLE, LOOK, options=options))
    assert not list(tmp_path.iterdir())
