"""Settings that are pointed out on the recording: boundaries, and examples of a source."""

import numpy as np

from workbench.core.errors import WorkbenchError
from workbench.core.settings import Settings
from workbench.gui.shell import Shell
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.recipe import Recipe
from workbench.transforms.filters import band_pass

_LONGEST_EXAMPLE = 1 << 23  # samples


def holding(settings: Settings, kind: str) -> list[str]:
    """The names of the settings in force that hold "times", or "examples"."""
    return [
        name
        for name in settings.fields()
        if settings.about(name).holds == kind and settings.matters(name)
    ]


class SettingPicker:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._document = document = shell.document
        self._recipe = recipe = document.recipe
        shell.action(
            "Separate",
            "Add a boundary at the playhead",
            lambda: self.add(holding(recipe.value.settings, "times")[0]),
            when=lambda: document.channel and holding(recipe.value.settings, "times"),
        )
        shell.action(
            "Separate",
            "Take the selection as an example",
            self._learn,
            when=lambda: document.selection.value and recipe.value.method.learn,
        )
        recipe.changed.connect(shell.refresh_actions)

    def add(self, name: str) -> None:
        """One more entry for the setting `name`, from the playhead or the selection."""
        settings = self._recipe.value.settings
        if settings.about(name).holds == "examples":
            self._learn()
            return
        seconds = round(self._document.playhead.value / self._document.rate, 6)
        if not seconds:
            raise WorkbenchError("Click on a picture to put the playhead at the boundary first.")
        settings = settings.changed({name: sorted({*settings.value(name), seconds})})
        self._recipe.update(settings=settings)

    def _learn(self) -> None:
        if not self._document.selection.value:
            raise WorkbenchError("Drag on a picture to select an example of one source first.")
        excerpt = self._document.excerpt
        if excerpt.frames > _LONGEST_EXAMPLE:
            raise WorkbenchError(
                f"An example can last {_LONGEST_EXAMPLE // excerpt.rate} s at most. Select less."
            )
        self._learn_from(excerpt)

    def _learn_from(self, excerpt: Excerpt) -> None:
        recipe = self._recipe.value

        def keep(settings: Settings) -> None:
            if self._recipe.value.settings == recipe.settings:
                self._recipe.update(settings=settings)
            elif self._recipe.value.method == recipe.method:
                self._learn_from(excerpt)  # the settings changed meanwhile: build on the new ones

        self._shell.jobs.start("Learning", lambda _: _learnt(excerpt, recipe), keep)


def _learnt(excerpt: Excerpt, recipe: Recipe) -> Settings:
    samples = excerpt.sound.read(excerpt.start, excerpt.stop)
    samples = band_pass(samples, excerpt.rate, *excerpt.band).astype(np.float32)
    learn = recipe.method.learn
    return learn(samples, excerpt.rate, recipe.settings) if learn else recipe.settings
