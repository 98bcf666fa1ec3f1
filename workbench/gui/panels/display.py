"""Live controls for the pictures."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from workbench.gui import formats
from workbench.gui.shell import Shell, always
from workbench.gui.views.channel_choice import choose_channel
from workbench.gui.widgets import Choice, NumberField, Slider, button_for, small_button, tooltip
from workbench.gui.widgets.layouts import hbox
from workbench.pictures import tiles
from workbench.pictures.display import COLOUR_MAPS, WINDOW_SIZES, DisplaySettings
from workbench.pictures.render import fitted_display


class DisplayPanel(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self._document, self._display = shell.document, shell.document.display
        self.channel = Choice(
            partial(choose_channel, shell), "The channel to show, play and separate."
        )
        stack = small_button("Stack", "Show or hide all channels, on one time axis (F8)")
        stack.setAutoRaise(False)
        stack.clicked.connect(lambda: shell.actions["Channels"].trigger())
        self._channel_row = hbox((self.channel, 1), stack)
        self.window_length = Choice(
            lambda size: self._display.update(window=size),
            "Of the spectrogram. Longer sharpens whistles and blurs clicks.",
        )
        self.q = NumberField(4, 128, lambda q: self._display.update(q=int(q)), decimals=0)
        self.q.setSingleStep(4)
        self.q.setToolTip(tooltip("Of the scalogram. Higher sharpens whistles and blurs clicks."))
        self.colours = Choice(
            lambda name: self._display.update(colours=name), "The mixture's colour map."
        )
        self.colours.offer({name: name for name in COLOUR_MAPS})
        self.floor = NumberField(-400, 400, self._move_floor, "dB", 0)
        self.floor.setToolTip(tooltip("The quietest level shown. Raising it hides the noise."))
        self.ceiling = NumberField(-400, 400, self._move_ceiling, "dB", 0)
        self.ceiling.setToolTip(tooltip("The level at full colour. Raising it dims the pictures."))
        self.contrast = Slider(
            -10,
            15,
            lambda tenths: self._display.update(contrast=2 ** (tenths / 10)),
            "Raising it fades the faint sounds and leaves the loud ones.",
        )
        fit = shell.action(
            "View",
            "Fit colours",
            lambda: self._fit(self._display.value),
            keys="F",
            picture="auto-fix",
            tip="Fit the range of levels to what is in view",
        )
        self._flatten = shell.action(
            "View",
            "Flatten the background",
            lambda: self._fit(replace(self._display.value, flat=not self._display.value.flat)),
            keys="Shift+F",
            tip="Colour by the level above the noise at each frequency, so that rumble hides "
            "nothing. The status bar still gives true levels",
            checkable=True,
        )
        self.flat = QCheckBox("Flatten the background")
        self.flat.setToolTip(tooltip(self._flatten.toolTip()))
        self.flat.clicked.connect(lambda: self._flatten.trigger())
        shell.action(
            "View",
            "Clear picture cache",
            self._clear_cache,
            tip="Free the disk space that zoomed-out pictures of long recordings take",
            when=always,
        )

        levels = hbox(self.floor, self.ceiling)
        contrast = hbox(self.contrast, button_for(fit, text=False))
        self._rows = QFormLayout(self)
        self._rows.setVerticalSpacing(4)
        self._rows.addRow("Channel", self._channel_row)
        self._rows.addRow("Window", self.window_length)
        self._rows.addRow("Q", self.q)
        self._rows.addRow("Colours", self.colours)
        self._rows.addRow("Range", levels)
        self._rows.addRow("Contrast", contrast)
        self._rows.addRow(self.flat)
        shell.jobs.changed.connect(self._show_flat)  # a cancelled fit leaves it as it was
        self._document.opened.connect(self._offer_choices)
        self._display.changed.connect(self._refresh)
        self._document.calibration.changed.connect(self._refresh)

    @property
    def _full_scale(self) -> float:
        """The calibration in dB. The fields add it to the settings, which are re full scale."""
        return 0 if self._display.value.flat else self._document.calibration.value or 0

    def _move_floor(self, level: float) -> None:
        level -= self._full_scale
        self._display.update(floor=level, ceiling=max(self._display.value.ceiling, level + 1))

    def _move_ceiling(self, level: float) -> None:
        level -= self._full_scale
        self._display.update(ceiling=level, floor=min(self._display.value.floor, level - 1))

    def _fit(self, display: DisplaySettings) -> None:
        document = self._document
        order = document.sound, document.view.value, display, document.response.value
        self._shell.jobs.start(
            "Fitting colours", lambda _: fitted_display(*order), document.display.set
        )

    def _clear_cache(self) -> None:
        self._shell.jobs.start(
            "Clearing",
            lambda _: tiles.clear(),
            lambda freed: self._shell.say(f"The picture cache is cleared: {freed / 1e6:.0f} MB."),
        )

    def _offer_choices(self) -> None:
        if channel := self._document.channel:
            count = channel.recording.channels
            self.channel.offer({f"{n} of {count}": n for n in range(1, count + 1)}, channel.number)
            self._rows.setRowVisible(self._channel_row, count > 1)
            self.window_length.offer(
                {f"{formats.duration(size / channel.rate)} ({size})": size for size in WINDOW_SIZES}
            )
        self._refresh()

    def _show_flat(self) -> None:
        if not self._shell.jobs.title:
            for switch in (self.flat, self._flatten):
                switch.setChecked(self._display.value.flat)

    def _refresh(self) -> None:
        self._show_flat()
        display = self._display.value
        self.window_length.show_value(display.window)
        self.q.show_value(display.q)
        self.colours.show_value(display.colours)
        self.floor.show_value(display.floor + self._full_scale)
        self.ceiling.show_value(display.ceiling + self._full_scale)
        self.contrast.show_value(10 * math.log2(display.contrast))
