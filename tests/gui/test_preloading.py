import threading

from PySide6.QtCore import QObject

from workbench.gui.main_window import preloading
from workbench.gui.workers import Jobs


def test_libraries_load_off_the_windows_thread_and_only_after_the_running_job(qtbot, monkeypatch):
    loaded, release = [], threading.Event()
    monkeypatch.setattr(preloading, "DELAY_MS", 10)
    monkeypatch.setattr(preloading.gc, "freeze", lambda: loaded.append("frozen"))
    monkeypatch.setattr(preloading, "import_module", lambda _: loaded.append(threading.get_ident()))
    parent = QObject()
    jobs = Jobs(parent)
    jobs.start("Opening", lambda _: release.wait(10), lambda _: None)
    preloading.preload_when_idle(jobs)
    qtbot.wait(60)
    assert not loaded
    release.set()
    qtbot.waitUntil(lambda: "frozen" in loaded)
    assert len(loaded) == len(preloading.MODULES) + 1
    assert threading.get_ident() not in loaded
    jobs.close()
