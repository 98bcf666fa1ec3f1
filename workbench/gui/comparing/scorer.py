"""Keeps the scores of the kept separations up to date, on a worker."""

from collections.abc import Callable, Iterator
from functools import partial

from psygnal import Signal

from workbench.audio.recording import Recording
from workbench.comparing.mixture import known_sources
from workbench.comparing.scoring import Scores, score
from workbench.core.errors import WorkbenchError
from workbench.gui.shell import Shell
from workbench.separation.model.result import Separation


class Scorer:
    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        self._document = shell.document
        self._worker = shell.worker()
        self.scores: dict[Separation, Scores | None] = {}
        """Separations never change, so a regrouped one is simply missing until it is scored."""
        self.sources: tuple[str, ...] = ()
        self.trouble = ""

    def update(self) -> None:
        recording = self._document.recording
        current = dict.fromkeys(each.separation for each in self._document.work.value.separations)
        self.scores = {each: self.scores[each] for each in current if each in self.scores}
        missing = [each for each in current if each not in self.scores]
        if not recording:
            self._worker.cancel()
            self.sources, self.trouble = (), ""
        elif missing or not current:
            self._worker.request(lambda: self._steps(recording, missing), lambda apply: apply())

    def _steps(
        self, recording: Recording, separations: list[Separation]
    ) -> Iterator[Callable[[], None]]:
        try:
            sources, trouble = known_sources(recording), ""
        except WorkbenchError as error:
            sources, trouble = {}, str(error)
        yield partial(self._take_sources, tuple(sources), trouble)
        for separation in separations:
            yield partial(self._take_scores, separation, score(separation, sources))

    def _take_sources(self, sources: tuple[str, ...], trouble: str) -> None:
        self.sources, self.trouble = sources, trouble
        self.changed.emit()

    def _take_scores(self, separation: Separation, scores: Scores | None) -> None:
        self.scores[separation] = scores
        self.changed.emit()
