import multiprocessing
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QDesktopServices

from tests.support import tone, wav
from workbench.archive import running
from workbench.archive.settings_file import SavedSettings, read_settings, write_settings
from workbench.archive.work import in_this_process
from workbench.calls.settings import DetectorSettings
from workbench.core.errors import WorkbenchError
from workbench.pictures.region import Region
from workbench.separation.model.recipe import Recipe

RATE = 32_000
SOUND = tone(6000, 0.3, RATE, 0.1) + np.random.default_rng(0).normal(0, 0.01, 9600)
TUNED = SavedSettings(
    Recipe.named(changes={"rounds": 1}), 2, (2000, 9000), DetectorSettings(clicks={"threshold": 20})
)


@pytest.fixture
def folder(tmp_path):
    for site, sound in (("north", SOUND), ("south", SOUND[::-1])):
        (tmp_path / "in" / site).mkdir(parents=True)
        wav(tmp_path / "in" / site / "pod.wav", np.c_[sound, sound], RATE)
    return tmp_path / "in"


@pytest.fixture
def dialog(user, folder):
    user.menu("Process a folder")
    dialog = user.window.archive.dialog
    choose(user, dialog.form.source, folder)
    return dialog


@pytest.fixture
def no_workers(monkeypatch):
    """Each takes seconds to start."""
    monkeypatch.setattr(running, "in_processes", lambda *given: in_this_process(*given[:-1]))


def choose(user, field, path):
    user.will_choose(path)
    user.click(field.button)


def tick(user, box):
    user.click(box, QPoint(8, box.height() // 2))


def run(user, dialog):
    user.click(dialog.start)
    user.wait(lambda: not dialog.running)
    return dialog.status.text()


def test_loaded_settings_are_used_and_saved_again(user, folder, tmp_path):
    write_settings(tmp_path / "tuned.toml", TUNED)
    user.will_choose(tmp_path / "tuned.toml")
    user.menu("Load settings")
    assert "Channel 2 is not in use" in user.message
    user.open(next(folder.rglob("*.wav")))
    user.will_choose(tmp_path / "tuned.toml")
    user.menu("Load settings")
    user.wait()
    assert "rounds 1. Channel 2, 2.00 kHz to 9.00 kHz. Clicks: threshold 20 dB." in user.message
    user.will_choose(tmp_path / "again.toml")
    user.menu("Save settings")
    assert read_settings(tmp_path / "again.toml") == TUNED
    user.document.selection.set(Region(0, 100, 0, RATE / 2))
    user.menu("Save settings")
    assert read_settings(tmp_path / "again.toml") == replace(TUNED, band=None)


def test_two_workers_do_a_folder_and_the_report_names_what_failed(
    user, dialog, folder, monkeypatch
):
    (folder / "broken.wav").write_text("no sound")
    tick(user, dialog.form.separate)
    tick(user, dialog.form.measure)
    user.wait(lambda: "lasting" in dialog.found.text())
    assert "3 recordings, lasting 600 ms. Their results need about 0.3" in dialog.found.text()
    dialog.form.cores.setMaximum(2)
    dialog.form.cores.setValue(2)
    user.click(dialog.start)
    user.wait(lambda: len(multiprocessing.active_children()) == 2)
    user.window.opener.open(next(folder.rglob("pod*.wav")))
    user.wait(lambda: user.document.recording)
    assert dialog.running
    user.wait(lambda: not dialog.running)
    assert "Separating: 2 done, 1 failed." in dialog.status.text()
    assert "broken.wav" in dialog.details.toPlainText()
    out, opened = folder.with_name("in results"), []
    assert len(list(out.glob("*/pod*/whistles.wav"))) == 2
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    user.click(dialog.open_results)
    assert [url.toLocalFile() for url in opened] == [out.as_posix()]


def test_the_band_of_the_selection_can_be_left_out(user, dialog, folder):
    assert not dialog.form.in_band.isVisible()
    user.open(next(folder.rglob("*.wav")))
    user.document.selection.set(Region(0, 100, 2000, 9000))
    assert dialog.form.order().saved.band == (2000, 9000)
    tick(user, dialog.form.in_band)
    assert dialog.form.order().saved.band is None and "all frequencies" in dialog.form.words.text()


def test_finished_work_is_skipped_and_other_settings_replace_it_only_if_asked(
    user, dialog, tmp_path, no_workers
):
    tick(user, dialog.form.separate)
    assert run(user, dialog) == "Finished.\nSeparating: 2 done.\nMeasuring: 2 done."
    assert len((tmp_path / "in results/all-files.csv").read_text().splitlines()) == 3
    assert "2 files that have no start time" in dialog.details.toPlainText()
    tick(user, dialog.form.separate)
    assert "2 skipped" in run(user, dialog)
    assert "north" in dialog.details.toPlainText()
    write_settings(tmp_path / "tuned.toml", TUNED)
    choose(user, dialog.form.file, tmp_path / "tuned.toml")
    assert "Channel 2" in dialog.form.words.text()
    assert "2 in conflict" in run(user, dialog)
    tick(user, dialog.form.replace)
    assert "2 done" in run(user, dialog)
    record = next(tmp_path.rglob("measurement.json")).read_text()
    assert all(text in record for text in ('"threshold": 20', '"rounds": 1', '"channel": 2'))


@pytest.mark.parametrize("way", ["stop", "close", "quit"])
def test_stopping_leaves_no_workers_and_no_drafts(user, dialog, tmp_path, way):
    user.click(dialog.start)
    user.wait(multiprocessing.active_children)
    {"stop": dialog.stop.click, "close": dialog.close, "quit": user.window.close}[way]()
    user.wait(lambda: not dialog.running)
    assert not multiprocessing.active_children()
    assert not list(tmp_path.rglob("*.partial"))
    assert way == "quit" or dialog.status.text().startswith("Stopped.")


def test_what_is_wrong_is_said_and_nothing_starts(user, dialog, tmp_path):
    (tmp_path / "bad.toml").write_text("format_version = 1\nchanel = 2")
    choose(user, dialog.form.file, tmp_path / "bad.toml")
    assert "Did you mean 'channel'?" in dialog.found.text()
    assert "Nothing was started" in run(user, dialog)
    tick(user, dialog.form.from_window)
    (tmp_path / "empty").mkdir()
    choose(user, dialog.form.source, tmp_path / "empty")
    user.wait(lambda: "There are no recordings" in dialog.found.text())
    assert dialog.form.out.path == tmp_path / "empty results"


def test_the_cluster_is_given_the_work_and_its_failure_is_reported(user, dialog, monkeypatch):
    def absent(*given):
        raise WorkbenchError(f"Nothing answers at {given[-1]}.")

    monkeypatch.setattr(running, "on_cluster", absent)
    user.click(dialog.form.advanced)
    dialog.form.cluster.setText(" tcp://lab.invalid:8786 ")
    assert run(user, dialog) == "Nothing answers at tcp://lab.invalid:8786."


def test_a_run_that_measured_leads_on_to_the_review(user, dialog, folder, no_workers):
    wav(folder / "south" / "pod.wav", SOUND[8000::-1], RATE)  # no longer a copy of the other
    dialog.form.separate.setChecked(False)
    dialog.form.measure.setChecked(True)
    assert not dialog.review.isEnabled()
    run(user, dialog)
    user.click(dialog.review)
    user.wait()
    deployment = user.window.review.panel.session.deployment
    assert deployment.channel(1).recording.path == folder / "south" / "pod.wav"
    assert dialog.isHidden()
