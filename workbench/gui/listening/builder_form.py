"""The settings of a listening test, starting from a ready-made plan."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from workbench.gui.widgets import Choice, NumberField, tooltip
from workbench.listening.building import INSTRUCTIONS, PAPER, READY_MADE
from workbench.listening.plan import KINDS_WITHOUT_REFERENCE
from workbench.listening.ratings import SORTING_KINDS
from workbench.playback.modes import MAX_SLOWDOWN, Listening, Mode

_USUAL_TRIALS = 20  # A ready-made plan gets fewer sets where it would be longer.


class PlanForm(QWidget):
    changed = Signal()
    """The kind, or how often trials are given."""

    def __init__(self, listening: Listening) -> None:
        super().__init__()
        self._ready: dict[str, Any] = {}
        self._judge_by, self._own_sets = "both", False
        self._chosen: dict[str, Any] = {}
        self._presentation: dict[str, Any] = vars(listening).copy()
        self.title = QLineEdit("Listening test")
        self.title.setMaxLength(200)
        self.title.setToolTip(tooltip("Listeners see it. The test's folder is named after it."))
        self.kind = Choice(
            self._choose,
            "DCR rates each sound against the reference, and MUSHRA all of them side by side. ABX "
            "asks whether two can be told apart, and CCR which is better. Matching and free "
            "sorting confirm a catalogue of call types.",
        )
        self.kind.setMinimumContentsLength(30)
        self.judge_by = Choice(self._judge, "What the judges are given of each call.")
        ways = {"Ear and picture": "both", "Ear": "ear", "Picture": "picture"}
        self.judge_by.offer({**ways}, "both")
        self.mode = Choice(lambda mode: self._present(mode=mode), "The same for every sound.")
        self.mode.offer({mode.title(): mode for mode in Mode}, listening.mode)
        tip = "Slowing brings ultrasound into hearing. 1 is real speed."
        self.slowdown = NumberField(
            1, MAX_SLOWDOWN, lambda times: self._present(slowdown=int(times)), "×", 0, tip
        )
        self.slowdown.show_value(listening.slowdown)
        self.tuning = NumberField(0.1, 1000, lambda khz: self._present(tuning=1000 * khz), "kHz", 1)
        self.tuning.show_value(listening.tuning / 1000)
        self.tuning.setToolTip(tooltip("The frequency that heterodyne brings down into hearing."))
        self.training = NumberField(
            0, 100, lambda _: self.changed.emit(), "", 0, "Trials given first, and not counted."
        )
        self.sets = NumberField(
            1,
            100,
            self._enter_sets,
            "",
            0,
            "How often each listener is given every trial, in a new order.",
        )
        self.equal_rms = QCheckBox("Make all sounds equal in level (RMS)")
        self.equal_rms.setChecked(True)
        self.equal_rms.setToolTip(tooltip("Otherwise the louder tends to be preferred."))
        self.zero_phase = QCheckBox("Resynthesise with zero phase")
        self.zero_phase.setToolTip(
            tooltip(
                "Discards the phase of every sound and reference, as Mika, Budzik and Józwik did. "
                "It buzzes, and is only needed if a method loses phase."
            )
        )
        self.instructions = QPlainTextEdit()
        self.instructions.setTabChangesFocus(True)
        self.instructions.setToolTip(tooltip("What listeners read before they start."))
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        for name, field in (
            ("Title", self.title),
            ("Kind", self.kind),
            ("Judge by", self.judge_by),
            ("Listening", self.mode),
            ("Tuning", self.tuning),
            ("Slow down", self.slowdown),
            ("Training trials", self.training),
            ("Sets", self.sets),
            ("", self.equal_rms),
            ("", self.zero_phase),
            ("Instructions", self.instructions),
        ):
            self._form.addRow(name, field)
        self._present()

    def offer_kinds(self, *, with_references: bool, sorting: bool = False) -> None:
        """List the kinds of test that are possible, restoring the user's choice if it is one."""
        offered = {
            name: ready
            for name, ready in READY_MADE.items()
            if sorting == (ready["kind"] in SORTING_KINDS)
            and (sorting or with_references or ready["kind"] in KINDS_WITHOUT_REFERENCE)
        }
        ready = self._chosen if self._chosen in offered.values() else next(iter(offered.values()))
        self.kind.offer({**offered}, ready)
        if ready != self._ready:
            self._start_from(ready)

    def keep_short(self, trials_per_set: int) -> None:
        """Lower the sets to suit the number of trials, unless the user or the paper chose them."""
        if trials_per_set and not self._own_sets and self._ready != READY_MADE[PAPER]:
            self.sets.show_value(min(max(_USUAL_TRIALS // trials_per_set, 1), self._ready["sets"]))

    def settings(self) -> dict[str, Any]:
        sorting = {"judge_by": self._judge_by, "equal_rms": True, "zero_phase": False}
        chosen = self._ready | {
            "title": self.title.text().strip(),
            "instructions": self.instructions.toPlainText().strip(),
            "training": int(self.training.value()),
            "sets": int(self.sets.value()),
            "equal_rms": self.equal_rms.isChecked(),
            "zero_phase": self.zero_phase.isChecked(),
            "presentation": self._presentation.copy(),
        }
        return chosen | sorting if self._ready.get("kind") in SORTING_KINDS else chosen

    def _judge(self, way: str) -> None:
        self._judge_by = way

    def _enter_sets(self, _: float) -> None:
        self._own_sets = True
        self.changed.emit()

    def _choose(self, ready: dict[str, Any]) -> None:
        self._chosen = ready
        self._start_from(ready)

    def _start_from(self, ready: dict[str, Any]) -> None:
        self._ready, self._own_sets = ready, False
        sorting = ready["kind"] in SORTING_KINDS
        self._form.setRowVisible(self.judge_by, sorting)
        self._form.setRowVisible(self.training, ready["kind"] != "sorting")
        for field in (self.sets, self.equal_rms, self.zero_phase):
            self._form.setRowVisible(field, not sorting)
        self.training.show_value(ready["training"])
        self.sets.show_value(ready["sets"])
        if self.instructions.toPlainText() in ("", *INSTRUCTIONS.values()):
            self.instructions.setPlainText(INSTRUCTIONS[ready["kind"]])
        self.changed.emit()

    def _present(self, **change: object) -> None:
        self._presentation |= change
        self._form.setRowVisible(self.tuning, self._presentation["mode"] == Mode.HETERODYNE)
        self.changed.emit()
