"""A recipe as every stored format holds it."""

from collections.abc import Mapping
from dataclasses import replace

from workbench.arrays.geometry import ArrayGeometry
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.versions import Entry
from workbench.separation.model.recipe import Recipe

_REMOVED = {"consistent": "judge_tones_by", "calls": "judge_tones_by", "ica": "solver"}


def upgrade(method: str, settings: Mapping[str, object]) -> dict[str, object]:
    """A method's stored settings, of any release, as today's method takes them."""
    kept = {name: value for name, value in settings.items() if name != _REMOVED.get(method)}
    if method == "velocity" and kept.get("criterion") == "prediction":
        kept["criterion"] = "joint"
    return kept


class RecipeEntry(Entry):
    method: str
    preset: str
    sources: int | None
    settings: dict[str, bool | int | float | str | tuple[float, ...] | None]
    array: ArrayGeometry | None = None

    @staticmethod
    def from_recipe(recipe: Recipe) -> "RecipeEntry":
        return RecipeEntry(
            method=recipe.method.name,
            preset=recipe.preset,
            sources=recipe.sources,
            settings=recipe.settings.values(),
            array=recipe.array,
        )

    def recipe(self) -> Recipe:
        try:
            changes = upgrade(self.method, self.settings)
            recipe = Recipe.named(self.method, self.preset, changes, self.sources)
            return replace(recipe, array=self.array)
        except SettingError as error:  # The file is at fault, and not the way it was asked for.
            raise WorkbenchError(f"The saved settings do not fit this version. {error}") from error
