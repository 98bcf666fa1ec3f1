"""The job behind Measure: separating if need be, then searching each chosen stem."""

from collections.abc import Callable
from dataclasses import replace

from workbench.calls.clicks import ClickSettings, detect
from workbench.calls.whistles.settings import WhistleSettings
from workbench.calls.whistles.tracing import trace
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.document.measurements import MIXTURE, Found, Measurements, Traced
from workbench.gui.measuring.choosing import Sources, usual_sources
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.shell import Shell
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation, Stem
from workbench.separation.running.run import separate


def measure(shell: Shell, desk: MeasurementsModel, then: Callable[[], object]) -> None:
    document, sources = shell.document, desk.sources
    if not sources.names:
        raise WorkbenchError("No stem is ticked. Choose some in Measure › Stems and detectors.")
    asked, stems = document.excerpt, document.stems
    excerpt, notices = asked, []
    if stems and sources.names != (MIXTURE,):
        start, stop = stems[0].excerpt.start, stems[0].excerpt.stop
        if start < asked.stop and asked.start < stop:
            excerpt = replace(asked, start=max(start, asked.start), stop=min(stop, asked.stop))
        else:
            stems, sources = (), usual_sources(())
    if excerpt != asked:
        notices.append("Only the part that has been separated was measured.")
    separating = not stems and sources.names != (MIXTURE,)
    recipe = document.recipe.value
    recipe = replace(recipe, sources=None) if recipe.method.name == "consistent" else Recipe.named()
    settings = desk.whistle_settings, desk.click_settings

    def work(progress: Progress) -> tuple[Separation | None, Measurements]:
        made = separate(excerpt, recipe, portion(progress, 0, 0.5)) if separating else None
        rest = portion(progress, 0.5 * separating, 1)
        return made, _search(excerpt, made.stems if made else stems, sources, *settings, rest)

    def finish(result: tuple[Separation | None, Measurements]) -> None:
        made, measured = result
        if made:
            document.add_separation(made)
            notices.extend(made.notices)
        earlier = document.work.value.measurements
        if earlier and earlier.is_edited:
            notices.append("Undo brings back the earlier measurements, with your corrections.")
        desk.keep("Measure", measured)
        shell.say(*notices)
        then()

    shell.jobs.start("Measuring", work, finish)


def _search(
    excerpt: Excerpt,
    stems: tuple[Stem, ...],
    sources: Sources,
    for_whistles: WhistleSettings,
    for_clicks: ClickSettings,
    progress: Progress,
) -> Measurements:
    """Whistles that lie wholly above or below the excerpt's band are left out."""
    mixture, span, (low, high) = excerpt.channel, (excerpt.start, excerpt.stop), excerpt.band
    sounds = {stem.name: stem.sound for stem in stems} | {MIXTURE: mixture}
    count = len(sources.whistles) + len(sources.clicks)
    steps = (portion(progress, done / count, (done + 1) / count) for done in range(count))
    whistles = tuple(
        Traced.of(name, whistle)
        for name in sources.whistles
        for whistle in trace(sounds[name], *span, for_whistles, mixture, next(steps))
        if whistle.hertz.max() >= low and whistle.hertz.min() <= high
    )
    clicks = {
        name: detect(sounds[name], *span, for_clicks, mixture, next(steps))
        for name in sources.clicks
    }
    found = Found(mixture.number, *span, sources.names, whistles, clicks, for_whistles, for_clicks)
    return Measurements.of(found, {name: sounds[name] for name in sources.names})
