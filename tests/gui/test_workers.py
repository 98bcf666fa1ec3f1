import threading

from PySide6.QtCore import QObject

from workbench.gui.workers import LatestWorker, LayoutGate


def test_work_asked_for_in_a_layout_gate_begins_once_the_window_has_had_its_turn(qtbot):
    parent = QObject()
    layout_gate, begun, delivered = LayoutGate(parent), threading.Event(), []
    worker = LatestWorker(parent, layout_gate)

    def steps():
        begun.set()
        yield "picture"

    layout_gate.begin()
    worker.request(steps, delivered.append)
    assert not begun.wait(0.02)
    qtbot.waitUntil(lambda: delivered == ["picture"])
    worker.close()
