"""Small widgets that several panels use."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, QLocale, QSignalBlocker, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QIcon,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QPalette,
    QPixmap,
    QValidator,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QLabel,
    QScrollArea,
    QSlider,
    QToolButton,
    QWidget,
)

_Keys = QKeySequence.StandardKey


def label(text: str = "", *, quiet: bool = False, wrap: bool = False) -> QLabel:
    """A label that shows markup as it is written, since names come from users and their files."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    if quiet:
        made.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return made


def tooltip(text: str) -> str:
    """Text for a tooltip: wrapped, and never taken for markup."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def swatch(colour: str) -> QIcon:
    pixmap = QPixmap(12, 12)
    pixmap.fill(QColor(colour))
    return QIcon(pixmap)


def button_for(action: QAction, *, text: bool = True) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAutoRaise(True)
    if text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


def small_button(text: str, tip: str = "", *, checkable: bool = False) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setText(text)
    button.setToolTip(tip)
    button.setCheckable(checkable)
    return button


def discard(widget: QWidget) -> None:
    """Hide now, and delete when the event loop next runs."""
    widget.hide()
    widget.deleteLater()


def enlarge(widget: QWidget, factor: float, *, bold: bool = False) -> None:
    font = widget.font()
    font.setPointSizeF(factor * font.pointSizeF())
    font.setBold(bold)
    widget.setFont(font)


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


class ElidedLabel(QLabel):
    """Plain text. Where it does not fit, it ends before its `optional` word, or in an ellipsis."""

    def __init__(self, optional: str = "") -> None:
        super().__init__()
        self._optional = optional
        self.setTextFormat(Qt.TextFormat.PlainText)

    def paintEvent(self, event: QPaintEvent) -> None:
        text, metrics = self.text(), self.fontMetrics()
        if self._optional and metrics.horizontalAdvance(text) > self.width():
            text = text.partition(f" {self._optional} ")[0]
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class Choice(QComboBox):
    """Calls back with the chosen value, and only when it is the user who chose."""

    def __init__(self, chosen: Callable[..., object], tip: str = "") -> None:
        super().__init__()
        self._values: list[object] = []
        self.setToolTip(tooltip(tip))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.activated.connect(lambda index: chosen(self._values[index]))

    def offer(self, options: dict[str, object], current: object = None) -> None:
        self.clear()
        self.addItems(list(options))
        self._values = list(options.values())
        self.show_value(current)

    def show_value(self, value: object) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)


class NumberField(QDoubleSpinBox):
    """Shows only the digits needed, and no group separator, so that it reads back what it shows."""

    def __init__(
        self,
        least: float,
        most: float,
        entered: Callable[[float], object],
        unit: str = "",
        decimals: int = 9,
        tip: str = "",
    ) -> None:
        super().__init__()
        self.setToolTip(tooltip(tip))
        self.setDecimals(decimals)
        self.setRange(least, most)
        self.setSuffix(f" {unit}" if unit else "")
        self.setKeyboardTracking(False)
        self.setMinimumWidth(72)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if decimals:
            self.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.valueChanged.connect(entered)
        self.editingFinished.connect(self._end_typing)

    def _end_typing(self) -> None:
        self.lineEdit().setModified(False)

    def event(self, event: QEvent) -> bool:
        """Unless a number is being typed, Space, the letters and Undo are the window's keys."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            undoing = event.matches(_Keys.Undo) or event.matches(_Keys.Redo)
            wanted = undoing or event.text() == " " or event.text().isalpha()
            if wanted and not self.lineEdit().isModified():
                return False
        return super().event(event)

    def textFromValue(self, value: float) -> str:
        locale = self.locale()
        locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
        text = locale.toString(float(value), "f", self.decimals()).replace("-", "−")
        return text.rstrip("0").removesuffix(locale.decimalPoint()) if self.decimals() else text

    def valueFromText(self, text: str) -> float:
        return super().valueFromText(text.replace("−", "-"))

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        """Accept a typed hyphen as well as the minus sign that is shown."""
        return super().validate(text.replace("−", "-"), position)[0], text, position

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self):
            self.setValue(value)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past a field must not change it."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Slider(QSlider):
    def __init__(
        self, least: int, most: int, moved: Callable[[int], object], tip: str = ""
    ) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(least, most)
        self.setToolTip(tooltip(tip))
        self.valueChanged.connect(moved)

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self):
            self.setValue(round(value))
