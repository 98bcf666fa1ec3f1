"""A recipe as every stored format holds it."""

from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.versions import Entry
from workbench.separation.model.recipe import Recipe


class RecipeEntry(Entry):
    method: str
    preset: str
    sources: int | None
    settings: dict[str, bool | int | float | str | tuple[float, ...] | None]

    @staticmethod
    def from_recipe(recipe: Recipe) -> "RecipeEntry":
        return RecipeEntry(
            method=recipe.method.name,
            preset=recipe.preset,
            sources=recipe.sources,
            settings=recipe.settings.values(),
        )

    def recipe(self) -> Recipe:
        try:
            changes = Recipe.named(self.method).settings.earlier() | self.settings
            return Recipe.named(self.method, self.preset, changes, self.sources)
        except SettingError as error:  # The file is at fault, and not the way it was asked for.
            raise WorkbenchError(f"The saved settings do not fit this version. {error}") from error
