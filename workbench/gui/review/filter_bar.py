"""The controls that filter the calls by kind, verdict, type and any of their measures."""

import math

from PySide6.QtWidgets import QLineEdit, QWidget

from workbench.calls.call import ACCEPTED, DISPUTED, DRAWN, REJECTED, REPLACED, UNCHECKED
from workbench.core.errors import WorkbenchError
from workbench.gui.review.session import ReviewSession
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, label, small_button
from workbench.gui.widgets.layouts import hbox
from workbench.review.filtering import CALLS, EVERYTHING, FALSE, MISSED, OTHER_SOUNDS, CallFilter
from workbench.review.table import MARKS
from workbench.store.rows import MEASURES

_GROUPS = {"All calls": CALLS, "Other sounds": OTHER_SOUNDS, "Everything": EVERYTHING}
_VERDICTS = {
    "Any verdict": None,
    "Unchecked": UNCHECKED,
    "Accepted": ACCEPTED,
    "Rejected": REJECTED,
    "Disputed": DISPUTED,
    "Drawn": DRAWN,
    "Replaced": REPLACED,
}
_OUTCOMES = {"False calls": FALSE, "Missed calls": MISSED}  # once there has been a validation


class FilterBar(QWidget):
    def __init__(self, shell: Shell, session: ReviewSession) -> None:
        super().__init__()
        self._session, self._measure = session, "confidence"
        update = session.filter.update
        self.kind = Choice(lambda kind: update(kind=kind), "Kind of sound")
        self.verdict = Choice(lambda verdict: update(verdict=verdict), "Verdict")
        self.type = Choice(lambda name: update(type=name), "Type in the catalogue")
        self.measure = Choice(self._use_measure, "Limits on several measures hold together")
        self.least, self.most = QLineEdit(placeholderText="from"), QLineEdit(placeholderText="to")
        for field, name in ((self.least, "Least value"), (self.most, "Greatest value")):
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 7))
            field.setAccessibleName(name)
            field.editingFinished.connect(lambda: shell.attempt(self._use_limits))
            field.returnPressed.connect(lambda: session.focus_wanted.emit())
        self.reset = small_button("Show all", "Lift the filter")
        self.reset.clicked.connect(self._reset)
        self.measure.view().setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 26))
        choices = (self.kind, 4), (self.verdict, 4), (self.type, 4), 8, (self.measure, 5)
        limits = self.least, label("–"), self.most
        hbox(*choices, *limits, self.reset, parent=self, margins=(0, 0, 0, 0), spacing=3)
        self._offered: object = None
        for signal in (session.filter.changed, session.shown_changed, session.deployment.changed):
            signal.connect(self._show)
        self._show()

    def _reset(self) -> None:
        self._session.filter.set(CallFilter())
        if self._session.title:
            self._session.show_filtered()

    def _use_measure(self, name: str) -> None:
        self._measure = name
        self._show()

    def _use_limits(self) -> None:
        limits = [one for one in self._session.filter.value.limits if one[0] != self._measure]
        least, most = _number(self.least.text(), -math.inf), _number(self.most.text(), math.inf)
        limits += [(self._measure, least, most)] * (least > -math.inf or most < math.inf)
        self._session.filter.update(limits=tuple(sorted(limits)))

    def _show(self) -> None:
        session = self._session
        calls, wanted = session.deployment.calls, session.filter.value
        limits = {name: bounds for name, *bounds in wanted.limits}
        kinds = [kind for kind in calls.kind.names if kind not in MARKS]
        offered = kinds, list(calls.type.names), list(limits), list(calls.outcome.names)
        if offered != self._offered:
            self._offered = offered
            kinds, types = (sorted(filter(None, names), key=str.casefold) for names in offered[:2])
            self.kind.offer(_GROUPS | {kind: kind for kind in kinds})
            self.verdict.offer({**_VERDICTS, **(_OUTCOMES if FALSE in offered[3] else {})})
            self.type.offer({"Any type": None, "No type": ""} | {name: name for name in types})
            self.type.setVisible(bool(types) or wanted.type is not None)
            self.measure.offer(
                {"● " * (name in limits) + text: name for name, text in MEASURES.items()}
            )
        self.kind.show_value(wanted.kind)
        self.verdict.show_value(wanted.verdict)
        self.type.show_value(wanted.type)
        self.measure.show_value(self._measure)
        bounds = limits.get(self._measure, [math.inf] * 2)
        for field, bound in zip((self.least, self.most), bounds, strict=True):
            field.setText(f"{bound:g}" if math.isfinite(bound) else "")
        self.reset.setEnabled(wanted != CallFilter() or bool(session.title))


def _number(text: str, blank: float) -> float:
    """With a decimal point or comma, and either minus sign."""
    try:
        number = float(text.replace(",", ".").replace("−", "-")) if text.strip() else blank
    except ValueError:
        number = math.nan
    if math.isnan(number):
        raise WorkbenchError(f"“{text}” is not a number. Type one, or leave the limit blank.")
    return number
