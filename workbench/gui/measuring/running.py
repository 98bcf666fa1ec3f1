"""The job behind Measure, which separates first if need be."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from workbench.calls.settings import DetectorSettings
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.core.wording import counted
from workbench.document.calls.editing import replayed
from workbench.document.document import Document
from workbench.document.measurements import Measurements
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.separation.actions import SeparationActions
from workbench.gui.shell import Shell
from workbench.importing.detections import PROGRAMS, Detections
from workbench.measuring.importing import imported
from workbench.measuring.result import Measurement
from workbench.measuring.run import is_replaceable, measure, measuring_recipe
from workbench.measuring.stems import MIXTURE
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running.editing import searched_again
from workbench.separation.running.run import separate


def start_measuring(
    shell: Shell,
    model: MeasurementsModel,
    separating: SeparationActions,
    then: Callable[[], object],
) -> None:
    """Calls are their own measurement, so another box is measured by separating it into calls."""
    document, settings = shell.document, model.settings
    shown, excerpt, recipe = document.shown, document.excerpt, document.recipe.value
    if shown and not shown.excerpt.overlaps(excerpt):
        shown = None
    recipe = shown.recipe if shown else recipe
    if recipe.array != (array := document.recipe.value.array):
        recipe = replace(recipe, array=array)
        shown = replace(shown, recipe=recipe) if shown and not shown.search else None
    if not recipe.method.calls_from:
        _measure_stems(shell, model, shown, then)
        return
    if not shown or shown.excerpt.bounds != excerpt.bounds:
        changed = recipe.settings.changed(settings.values())
        _separate_once(document, separating, replace(recipe, settings=changed))
    elif settings != recipe.detectors():
        search_again(shell, shown, settings)
    then()


def _separate_once(document: Document, separating: SeparationActions, recipe: Recipe) -> None:
    """Going back to an earlier box brings back its separation, with the work done on it."""
    wanted = document.sound.key, document.excerpt.bounds, recipe
    for index, named in reversed(list(enumerate(document.work.value.separations))):
        made = named.separation.excerpt
        if (made.sound.key, made.bounds, named.separation.recipe) == wanted:
            document.switch_to(index)
            document.revise("Measure", replayed(document, named.separation))
            return
    separating.start(document.excerpt, recipe)


def search_again(shell: Shell, separation: Separation, settings: DetectorSettings) -> None:
    """Find a separation's calls anew. Its grouping, its names and the corrections are kept."""
    document, excerpt = shell.document, separation.excerpt

    def finish(found: Separation) -> None:
        if document.separation is separation:
            document.revise("Measure", found)
            document.notice_lost_parts(separation, found)
        else:
            shell.say("The calls were edited while they were being measured. Measure again.")

    shell.jobs.start("Measuring", partial(searched_again, separation, excerpt, settings), finish)


def _measure_stems(
    shell: Shell, model: MeasurementsModel, shown: Separation | None, then: Callable[[], object]
) -> None:
    document, stems, settings = shell.document, model.searched, model.settings
    if not stems.names:
        raise WorkbenchError(
            "No stem is ticked. Choose some in Calls › Measure › Stems and detectors."
        )
    excerpt, sounds = document.excerpt, model.sounds
    recipe = measuring_recipe(document.recipe.value)
    if shown and is_replaceable(shown) and not shown.excerpt.covers(excerpt):
        shown = None

    def work(progress: Progress) -> tuple[Separation, Measurement]:
        separation = shown or separate(excerpt.all_frequencies(), recipe, portion(progress, 0, 0.5))
        chosen = stems if {*stems.names} <= {MIXTURE, *(s.name for s in separation.stems)} else None
        rest = portion(progress, 0 if shown else 0.5, 1)
        return separation, measure(
            separation, settings, within=excerpt, stems=chosen, edits=(), progress=rest
        )

    def finish(result: tuple[Separation, Measurement]) -> None:
        separation, found = result
        if not shown:
            document.add_separation(separation)
        notices = [one for one in found.notices if not (shown and one in shown.notices)]
        known = sounds | {stem.name: stem.sound for stem in separation.stems}
        searched = {name: known[name] for name in found.stems}
        measured = Measurements.of(found, {MIXTURE: excerpt.channel} | searched)
        if edits := document.work.value.edits.get(found.channel):
            measured = measured.corrected(edits, excerpt.rate)
        document.edit("Measure", replace(document.work.value, measurements=measured))
        shell.say(*notices)
        then()

    shell.jobs.start("Measuring", work, finish)


def start_importing(shell: Shell, model: MeasurementsModel, then: Callable[[], object]) -> None:
    """Another program's detections take the place of the measurements."""
    kinds = " ".join(f"*{suffix}" for suffix in PROGRAMS)
    title = "Import the detections of PAMGuard or silbido, or a table of contour points"
    if not (path := shell.ask_to_open(title, f"Detections ({kinds})")):
        return
    document, settings = shell.document, model.settings
    whole, shown = Excerpt.of(document.excerpt.channel), document.separation

    def work(progress: Progress) -> tuple[Separation | None, Measurement]:
        found = imported(Detections.at([path]), whole, settings, progress)
        # A separation into calls is its own measurement, so plain stems are shown instead.
        if shown and shown.calls:
            return separate(shown.excerpt, measuring_recipe(shown.recipe), progress), found
        return None, found

    def finish(result: tuple[Separation | None, Measurement]) -> None:
        stems, found = result
        work, measured = document.work.value, Measurements.of(found, {MIXTURE: whole.channel})
        measured = measured.corrected(work.edits.get(found.channel, ()), whole.rate)
        document.edit(
            "Import", replace(work.adding(stems) if stems else work, measurements=measured)
        )
        whistles, clicks = len(found.calls.whistles), len(found.calls.clicks)
        news = f"Imported {counted(whistles, 'whistle')} and {counted(clicks, 'click')}."
        shell.say(news, *found.notices)
        then()

    shell.jobs.start("Importing", work, finish)
