"""The job behind Measure, which separates first if need be."""

from collections.abc import Callable

from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.document.measurements import Measurements
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.shell import Shell
from workbench.measuring.result import Measurement
from workbench.measuring.run import all_frequencies, is_replaceable, measure, measuring_recipe
from workbench.measuring.stems import MIXTURE
from workbench.separation.model.result import Separation
from workbench.separation.running.run import separate


def start_measuring(shell: Shell, model: MeasurementsModel, then: Callable[[], object]) -> None:
    document, stems, settings = shell.document, model.searched, model.settings
    if not stems.names:
        raise WorkbenchError("No stem is ticked. Choose some in Measure › Stems and detectors.")
    excerpt, shown, sounds = document.excerpt, document.shown, model.sounds
    recipe = measuring_recipe(document.recipe.value)
    if shown:
        start, stop = shown.excerpt.start, shown.excerpt.stop
        covered = start <= excerpt.start and excerpt.stop <= stop
        if (
            stop <= excerpt.start
            or excerpt.stop <= start
            or (is_replaceable(shown) and not covered)
        ):
            shown = None

    def work(progress: Progress) -> tuple[Separation, Measurement]:
        separation = shown or separate(all_frequencies(excerpt), recipe, portion(progress, 0, 0.5))
        chosen = stems if {*stems.names} <= {MIXTURE, *(s.name for s in separation.stems)} else None
        rest = portion(progress, 0 if shown else 0.5, 1)
        return separation, measure(
            separation, settings, within=excerpt, stems=chosen, progress=rest
        )

    def finish(result: tuple[Separation, Measurement]) -> None:
        separation, found = result
        if not shown:
            document.add_separation(separation)
        notices = [one for one in found.notices if not (shown and one in shown.notices)]
        earlier = document.work.value.measurements
        if earlier and earlier.is_edited:
            notices.append("Undo brings back the earlier measurements, with your corrections.")
        known = sounds | {stem.name: stem.sound for stem in separation.stems}
        model.keep("Measure", Measurements.of(found, {name: known[name] for name in found.stems}))
        shell.say(*notices)
        then()

    shell.jobs.start("Measuring", work, finish)
