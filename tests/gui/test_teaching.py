"""Teaching in the review, by mouse and keys."""

from PySide6.QtWidgets import QInputDialog

from tests.gui.test_review import press, settle
from tests.support import ROOT
from tests.teaching.conftest import original_site, site  # noqa: F401 - fixtures
from tests.teaching.site import kinds_of, rows_of
from workbench.calls.settings import DetectorSettings
from workbench.calls.taught import read_detector
from workbench.gui.panels.form import SettingsForm


def test_teach_asks_judges_again_and_is_undone(user, site, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("humpback", True))
    user.will_choose(site)
    user.press("Ctrl+Shift+O")
    settle(user)
    panel = user.window.review.panel
    deployment = panel.session.deployment
    user.menu("Teach")
    user.wait(lambda: panel.status.text.startswith("Too few"))
    for hertz in deployment.calls.measures["min_hz"][panel.session.shown[:12]].tolist():
        press(user, {3000: "9", 5000: "N"}.get(hertz, "Y"))
    user.wait()
    before = deployment.calls.counted
    user.menu("Teach")
    user.wait(lambda: "set aside" in panel.status.text)
    assert not deployment.calls.counted[rows_of(deployment, "seal")].any()
    assert kinds_of(deployment, "humpback") == {"humpback"}
    user.click(panel.status.button)
    changed = deployment.calls.counted != before
    assert panel.session.shown.tolist() == changed.nonzero()[0].tolist()
    assert panel.status.text.startswith(f"{(changed & before).sum()} calls set aside")
    user.will_choose(tmp_path / "site.detector")
    user.menu("Save the taught detector")
    assert read_detector(tmp_path / "site.detector").name == deployment.index.detector.name
    press(user, "Ctrl+Z")
    assert deployment.calls.counted.tolist() == before.tolist()
    press(user, "Ctrl+Y")
    assert kinds_of(deployment, "humpback") == {"humpback"}


def test_a_detector_is_chosen_for_a_folder_or_among_the_settings(user, tmp_path):
    path = ROOT / "tests/stored/3/taught-3/site.detector"
    user.will_choose(path)
    user.menu("Process a folder")
    form = user.window.archive.dialog.form
    for field in (form.source, form.out):
        field.text.setText(str(tmp_path))
    user.click(form.detector.button)
    assert form.order().tasks()["Measuring"].plan.detectors.calls.detector_path == str(path)
    assert "taught detector site.detector" in form.words.text()

    chosen = []
    settings = SettingsForm(DetectorSettings, ["calls.detector"], lambda *c: chosen.append(c))
    settings.show_settings(DetectorSettings())
    user.choose(settings.editors["calls.detector"][0], "Choose a file…")
    assert chosen == [("calls.detector", str(path))]
