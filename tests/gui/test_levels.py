"""The long-term spectrum in the review, and the spectrum of a box."""

import shutil
from datetime import timedelta

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, QPointF

from tests.gui.driving import numbers, pixels
from tests.playback.fakes import pitch
from tests.review import generated
from tests.soundscape.generated import START
from tests.support import ROOT, tone, wav
from workbench.archive.totals import plot
from workbench.audio.recording import open_recording
from workbench.gui.review.long_term import GAP
from workbench.measuring.export import save_measurement
from workbench.pictures.display import rgb

RATE, DAY = 16_000, 86400


def review(user, folder=None):
    if folder:
        user.window.review.open(folder)
    user.wait(lambda: (p := user.window.review.panel) and p.overview.settled and p.viewer.settled)
    return user.window.review.panel.overview


def test_a_ship_is_found_clicked_and_heard(user, tmp_path, output):
    for day in (0, 10, 11, 30):
        samples = np.random.default_rng(day).normal(0, 0.001, 2 * RATE)
        samples += tone(300, 2, RATE, amplitude=0.1 * (day == 10))
        name = f"bay_{START + timedelta(day):%Y%m%dT%H%M%SZ}"
        soundfile.write(tmp_path / f"{name}.wav", samples, RATE)
        lines = [generated.line(0.2, 0.8, 4000, 6000)] * (day == 0)
        found, recording = generated.whistles_in(lines, stop=2 * RATE), tmp_path / f"{name}.wav"
        save_measurement(tmp_path / "out" / name, found, open_recording(recording))
    overview = review(user, tmp_path / "out")
    spectrum, first = overview.spectrum, START.timestamp()

    def at(seconds, hertz=300):
        return spectrum.box.mapViewToScene(QPointF(first + seconds, np.log10(hertz))).toPoint()

    gap = at(20 * DAY)
    assert pixels(spectrum)[gap.y(), gap.x()].tolist() == rgb(GAP).tolist()
    user.click(spectrum, gap)
    review(user)
    assert "Nothing was recorded" in user.message

    user.click(spectrum, at(10 * DAY))
    user.wait(lambda: output.blocks and not user.window.transport.playing)
    assert user.document.recording.path.name == "bay_20240511T000000Z.wav"
    assert pitch(output.heard(), output.rate) == pytest.approx(300, abs=5)
    assert not user.window.review.panel.session.selected

    user.wheel(spectrum.viewport(), at(10 * DAY), 40)
    assert np.ptp(overview.span) < 60
    overview.show_span(first - 30, first + 30)
    review(user)
    assert np.isfinite(spectrum.spectrum.levels[:, 100]).mean() == pytest.approx(1 / 30, abs=0.01)
    assert overview.along.counts.sum() == 1
    before = overview.span[0]
    user.drag(spectrum, at(30), at(30) - QPoint(30, 0), at(15))
    assert overview.span[0] - before == pytest.approx(15, abs=1)


def test_older_results_offer_to_add_their_levels(user, tmp_path, monkeypatch):
    monkeypatch.setattr(plot, "save_plot", lambda *_: None)
    season = shutil.copytree(ROOT / "tests/stored/2-more/season", tmp_path / "season")
    overview = review(user, season / "results")
    assert "no levels" in overview.spectrum.message
    user.click(overview.add)
    overview = review(user)
    assert not overview.add.isVisible()
    assert np.isfinite(overview.spectrum.spectrum.levels).any()


def test_a_box_shows_the_spectrum_of_the_mixture_and_each_stem(user, tmp_path):
    samples = np.random.default_rng(0).normal(0, 0.001, RATE)
    samples[4000:12_000] += tone(3000, 0.5, RATE, amplitude=0.1)
    user.open(wav(tmp_path / "tone.wav", samples, RATE))
    user.separate()
    view = user.window.views.spectrogram
    user.drag(view, user.at(view, 0.35, 2000), user.at(view, 0.65, 6000))
    user.menu("Spectrum of the box")
    tab = user.window.tabs.open("Measurements")
    user.wait(lambda: len(tab.energy.spectrum.curves) == 4)
    curves = {curve.name: curve for curve in tab.energy.spectrum.curves}
    _, _, hertz, levels = curves["mixture"]
    assert (hertz[0], hertz[levels.argmax()], hertz[-1]) == pytest.approx(
        (2000, 3000, 6000), abs=90
    )
    power = (10 ** (levels / 10)).sum() * (hertz[1] - hertz[0])
    assert 10 * np.log10(power) == pytest.approx(10 * np.log10(0.1**2 / 2), abs=0.1)
    assert curves["whistles"].levels.max() > np.nanmax(curves["clicks"].levels, initial=-200) + 20


def test_the_measurements_tab_gives_each_whistle_its_snr(user, tmp_path):
    generated.record(tmp_path / "pod.wav", 0)
    user.open(tmp_path / "pod.wav")
    user.menu("Measure")
    user.wait()
    page = user.window.tabs.open("Measurements").whistles
    user.wait(lambda: page.snr.worker.idle)
    assert numbers(page.table, "SNR (dB)")[0] == pytest.approx(40, abs=1)
