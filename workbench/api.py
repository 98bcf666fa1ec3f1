"""Separating from Python, in the command line's terms: seconds, hertz and names."""

from collections.abc import Mapping

from workbench.audio.recording import Recording
from workbench.progress import Progress, unwatched
from workbench.separation import run
from workbench.separation.excerpt import Excerpt
from workbench.separation.recipe import Recipe
from workbench.separation.result import Separation


def separate(
    recording: Recording,
    *,
    method: str = "consistent",
    preset: str = "dolphin",
    settings: Mapping[str, object] | None = None,
    sources: int | None = None,
    channel: int = 1,
    start: float | None = None,
    end: float | None = None,
    band: tuple[float, float] | None = None,
    progress: Progress = unwatched,
) -> Separation:
    """Pull a recording apart into stems that add up to it.

    `settings` changes some of the preset's values. `sources` is the number of stems besides the
    background. `channel` counts from 1, `start` and `end` are in seconds, and `band` is in hertz.
    `progress` is called with the share done, from 0 to 1.
    """
    recipe = Recipe.named(method, preset, settings, sources)
    excerpt = Excerpt.of(recording.channel(channel), start, end, band)
    return run.separate(excerpt, recipe, progress)
