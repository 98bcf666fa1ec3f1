"""The menu entries for arrays. The dialog and the measuring are imported when first used."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from workbench.arrays.geometry import ArrayGeometry
from workbench.core.files import display_name
from workbench.gui.shell import Shell
from workbench.gui.views.stack import ViewStack

if TYPE_CHECKING:
    from workbench.gui.arrays.dialog import GeometryDialog
    from workbench.measuring.delays import BoxDelays


class ArrayActions:
    def __init__(self, shell: Shell, views: ViewStack) -> None:
        self._shell, self._document = shell, shell.document
        self.dialog: GeometryDialog | None = None
        document = shell.document
        shell.action(
            "Separate",
            "Set the array…",
            self._ask,
            tip="Say where the hydrophones are, for bearings and to part calls by direction",
            when=lambda: views.has_channels,
        )
        colouring = shell.action(
            "View",
            "Colour calls by bearing",
            lambda: document.by_bearing.set(not document.by_bearing.value),
            tip="Calls from one direction get one hue",
            when=lambda: document.calls.has_directions,
            checkable=True,
        )
        shell.action(
            "Measure",
            "Delays of the box",
            self._measure_box,
            tip="How much later each channel hears the sound in the box, and from where it came",
            when=lambda: views.has_channels and document.selection.value,
        )
        document.by_bearing.changed.connect(lambda: colouring.setChecked(document.by_bearing.value))
        document.opened.connect(self._drop_misfit)

    def _ask(self) -> None:
        from workbench.gui.arrays.dialog import GeometryDialog

        self.dialog = GeometryDialog(self._shell, self._document.excerpt.channel)
        self.dialog.decided.connect(self._use)
        self.dialog.open()

    def _use(self, geometry: ArrayGeometry | None) -> None:
        recipe = self._document.recipe
        if geometry != recipe.value.array:
            recipe.set(replace(recipe.value, array=geometry))
            if geometry:
                self._shell.announce(f"{geometry.in_words()}. Press Separate for bearings.")

    def _drop_misfit(self) -> None:
        """The geometry stays from file to file, for as long as they have its channels."""
        geometry, recording = self._document.recipe.value.array, self._document.recording
        if geometry and recording:
            name, first = display_name(recording.path), geometry.channels[0]
            if why := geometry.misfit(name, recording.channels, first):
                self._use(None)
                self._document.noticed.emit(f"{why} It is no longer in use.")

    def _measure_box(self) -> None:
        from workbench.arrays.hydrophones import Hydrophones
        from workbench.measuring.delays import box_delays

        excerpt, geometry = self._document.excerpt, self._document.recipe.value.array

        def measure(_: object) -> str:
            hydrophones = Hydrophones.of(excerpt.channel, geometry)
            assert hydrophones
            found = box_delays(hydrophones, excerpt.seconds, excerpt.band)
            return " ".join([_in_words(found, excerpt.channel.number), *hydrophones.notices])

        self._shell.jobs.start("Measuring delays", measure, self._shell.say)


def _in_words(found: "BoxDelays", chosen: int) -> str:
    delays = [
        (first + second - chosen, 1000 * (delay if first == chosen else -delay), 1000 * error)
        for first, second, delay, error in found.pairs
        if chosen in (first, second)
    ]
    if all(math.isnan(delay) for _, delay, _ in delays):
        return "No other channel holds a sound like the one in the box."
    each = (
        f"channel {number}: "
        + ("not heard" if math.isnan(delay) else f"{delay:+.3f} ± {sd:.3f} ms")
        for number, delay, sd in delays
    )
    sentences = [
        f"Delays after channel {chosen}. {'; '.join(each).capitalize()}.".replace("-", "−")
    ]
    for name in ("bearing", "elevation", "cone"):
        if not math.isnan(angle := found.angles.get(f"{name}_deg", math.nan)):
            spread = found.angles[f"{name}_sd_deg"]
            sentences.append(f"{name.capitalize()} {angle:.1f}° ± {spread:.1f}°.".replace("-", "−"))
    if found.misfit:
        sentences.append(f"It has no direction: {found.misfit}.")
    elif found.angles and all(map(math.isnan, found.angles.values())):
        sentences.append("The delays do not settle a direction.")
    return " ".join(sentences)
