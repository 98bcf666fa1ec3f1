"""The actions that separate, and that export the result."""

from dataclasses import replace
from functools import partial

from workbench.document.document import Document
from workbench.gui.shell import Shell
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation, StemPath


def how_to_get(what: str, document: Document) -> str:
    """The hint for a tab that has no separation to show."""
    reason = "Live stems are not kept." if document.live.value else "Nothing is separated yet."
    return f"{reason} Press Separate for {what}."


class SeparationActions:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._document = document = shell.document
        shell.action(
            "Separate",
            "Separate",
            self._separate,
            keys=("Ctrl+Return", "Ctrl+Enter"),
            tip="Pull the selection, the whole recording or a stem apart",
            when=lambda: document.channel and not shell.jobs.title,
        )
        shell.action(
            "Separate", "Cancel", shell.jobs.cancel, keys="Esc", when=lambda: shell.jobs.title
        )
        shell.action(
            "File",
            "Export stems…",
            self._export_stems,
            keys="Ctrl+E",
            picture="export",
            tip="Save each stem as a WAV file",
            when=lambda: document.separation,
        ).setIconText("Export")

    def start(self, excerpt: Excerpt, recipe: Recipe) -> None:
        """Separate an excerpt of the recording, and make the result the current separation."""
        from workbench.separation.running.run import separate

        prepared = partial(self._document.prepare, excerpt.channel)
        self._shell.jobs.start(
            "Separating", lambda progress: prepared(separate(excerpt, recipe, progress)), self._show
        )

    def _separate(self) -> None:
        from workbench.separation.running.run import separate_stem

        document = self._document
        whole, path, recipe = document.separation, document.source.value, document.recipe.value
        if whole and path:
            self._shell.jobs.start(
                "Separating",
                lambda progress: separate_stem(whole, path, recipe, progress),
                lambda result: self._nest(path, result.levels()[path]),
            )
        else:
            self.start(document.excerpt, recipe)

    def _show(self, separation: Separation) -> None:
        from workbench.document.calls.editing import replayed

        self._shell.layout_gate.begin()
        self._document.add_separation(replayed(self._document, separation))
        self._report(separation)

    def _report(self, separation: Separation) -> None:
        """Show its notices, with a button for a method that would suit the sound better."""
        self._shell.say(*separation.notices)
        if name := separation.decomposition.better_method:
            recipe = replace(Recipe.named(name), array=separation.recipe.array)
            excerpt = separation.excerpt

            def switch() -> None:
                self._document.recipe.set(recipe)
                self.start(replace(excerpt, sound=excerpt.channel), recipe)

            self._shell.banner.offer(f"Separate with {recipe.method.title}", switch)

    def _nest(self, path: StemPath, parts: Separation) -> None:
        """Put the parts into the work as it is now: the user may have edited it meanwhile."""
        document, whole = self._document, self._document.separation
        if (
            not whole
            or path not in whole.paths
            or whole.stem(path).sound.key != parts.excerpt.sound.key
        ):
            self._shell.say("The stem changed while it was being separated. Separate it again.")
            return
        from workbench.document.calls.editing import replayed

        self._shell.layout_gate.begin()
        document.mix.set(document.mix.value.handed_down(path, parts.stems))
        document.revise("Separate", whole.nesting(path, replayed(document, parts)))
        document.level.set(path)
        if document.source.value == path:
            document.source.set(None)
        self._report(parts)

    def _export_stems(self) -> None:
        from workbench.separation.storage.export import save_stems

        shell, separation = self._shell, self._document.separation
        parent = shell.ask_for_folder("Export the stems to a new folder in…")
        if not separation or not parent:
            return
        folder = parent / separation.excerpt.channel.recording.path.stem
        taken = folder.is_dir() and any(folder.iterdir())
        if taken and not shell.confirm(f"{folder} exists. Replace the stems in it?", "Replace"):
            return
        shell.jobs.start(
            "Exporting",
            lambda progress: save_stems(separation, folder, overwrite=taken, progress=progress),
            lambda _: shell.announce(f"The stems are in {folder}"),
        )
