"""A comparison as rows, and as CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from workbench.comparing.scoring import MEASURES, Scores
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.tables.writing import write_csv

_HEADER = (
    *("mixture", "separation", "method", "preset", "changes", "start_s", "end_s"),
    *("regrouped", "time_s", "source", "stem"),
    *(measure.column for measure in MEASURES),
)


@dataclass(frozen=True)
class ComparisonRow:
    """A separation's settings, running time and scores, without its sound."""

    mixture: str
    name: str
    recipe: Recipe
    span: tuple[float, float]
    regrouped: bool
    seconds: float
    scores: Scores | None

    @classmethod
    def of(
        cls, mixture: str, name: str, separation: Separation, scores: Scores | None
    ) -> "ComparisonRow":
        excerpt, levels = separation.excerpt, separation.levels().values()
        return cls(
            mixture,
            name,
            separation.recipe,
            (excerpt.start / excerpt.rate, excerpt.stop / excerpt.rate),
            any(level.grouping.labels != level.suggestion.labels for level in levels),
            sum(level.seconds for level in levels),
            scores,
        )

    @property
    def changes(self) -> str:
        """The settings that differ from the preset's."""
        recipe = self.recipe
        preset, values = recipe.method.presets.get(recipe.preset), recipe.settings.values()
        usual = preset.values() if preset else {}
        return " ".join(f"{key}={new}" for key, new in values.items() if new != usual.get(key))


def save_table(path: Path, rows: Sequence[ComparisonRow]) -> None:
    """A line for each source of each separation, or one without scores if they are not known."""
    write_csv(path, _HEADER, (line for row in rows for line in _lines(row)))


def _lines(row: ComparisonRow) -> Iterator[tuple[object, ...]]:
    how = (row.recipe.method.name, row.recipe.preset, row.changes)
    run = (row.mixture, row.name, *how, *row.span, "yes" if row.regrouped else "no", row.seconds)
    if row.scores is None:
        yield (*run, *[None] * (len(_HEADER) - len(run)))
        return
    for source in row.scores.sources:
        yield (*run, source.source, source.stem, *source.ratios, row.scores.rmse)
