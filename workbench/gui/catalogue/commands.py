"""What the catalogue's buttons, menus and keys do."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from workbench.calls.call import REJECTED
from workbench.cataloguing import suggesting
from workbench.cataloguing.catalogue import UNTYPED, Catalogue
from workbench.cataloguing.contours import Contours
from workbench.cataloguing.export.folder import CATALOGUE_FOLDER, CatalogueExists, export_catalogue
from workbench.cataloguing.storage.portable import read_types, write_types
from workbench.core.arrays import Integers
from workbench.core.progress import Progress
from workbench.gui.catalogue.model import WhistlesModel
from workbench.listening import material
from workbench.playback.modes import Listening


class Commands:
    def __init__(self, model: WhistlesModel, listening: Callable[[], Listening]) -> None:
        self._model, self._listening = model, listening
        self._shell, self._session, self._review = model.shell, model.session, model.review

    @property
    def chosen(self) -> list[int]:
        """The ids of the selected types."""
        return [id for id in self._model.chosen.value if id != UNTYPED]

    def suggest(self, count: int | None) -> None:
        """For the whistles that the review lists."""
        rows = self._review.shown

        def work(catalogue: Catalogue, contours: Contours, progress: Progress) -> Catalogue:
            return suggesting.suggest(catalogue, contours, count, rows, progress)

        def done() -> None:
            if not (count or self._session.catalogue.labels[rows].any()):
                self._shell.say("No shape recurs among these calls. Give a number of types.")

        self._session.edit_slowly("Suggest types", work, done)

    def move_to_new_type(self) -> None:
        session = self._session
        session.edit("New type", session.catalogue.moved_to_new_type(self._model.selected))

    def reject(self) -> None:
        self._review.do("Reject", self._review.new_step().judge(self._model.selected, REJECTED))

    def merge(self) -> None:
        self._session.edit("Merge types", self._session.catalogue.merged(self.chosen))

    def split(self) -> None:
        id = self.chosen[0]
        self._session.edit_slowly(
            "Split the type", lambda old, contours, p: suggesting.split(old, contours, id, p)
        )

    def dissolve(self) -> None:
        self._session.edit("Dissolve types", self._session.catalogue.without(self.chosen))

    def list_type(self) -> None:
        """Filter the review by the chosen type, or stop doing so."""
        chosen, now = self._model.chosen.value[0], self._review.filter.value.type
        name = self._session.catalogue.type(chosen).name if chosen else ""
        self._review.filter.update(type=None if name == now else name)

    def find_more(self) -> None:
        """Like the selected whistles, or else like the chosen types."""
        contours, labels = self._session.contours, self._session.catalogue.labels
        examples = contours.among(self._model.selected)
        examples = examples or contours[np.isin(labels[contours.rows], self.chosen)]

        def show(rows: Integers) -> None:
            self._model.chosen.set(())
            self._review.show_only(rows, "Most alike")

        if examples:
            self._shell.jobs.start(
                "Searching", partial(suggesting.more_like, examples, contours), show
            )

    def apply(self) -> None:
        if path := self._shell.ask_to_open("Apply a saved catalogue", "Catalogues (*.json)"):
            saved = read_types(path)
            self._session.edit_slowly(
                "Apply a catalogue",
                lambda old, contours, p: suggesting.apply(old, contours, saved, p),
            )

    def save(self) -> None:
        found, kinds = self._session.snapshot(), {".json": "Catalogue"}
        if path := self._shell.ask_to_save("Save the catalogue", ".catalogue.json", kinds):
            done = f"Saved the catalogue as {path}."
            self._shell.export(lambda: write_types(path, found.portable_types()), done, "Saving")

    def export(self, *, clips: bool = False) -> None:
        shell, found = self._shell, self._session.snapshot()
        folder = shell.ask_for_folder("Choose a folder for the plate and the tables")
        if not (folder and self._may_write(folder)):
            return
        shell.jobs.start(
            "Exporting",
            lambda p: export_catalogue(found, folder, clips=clips, overwrite=True, progress=p),
            lambda missing: shell.say(f"Exported {found}, to {folder}.", *missing),
        )

    def build_sorting_test(self) -> None:
        from workbench.gui.listening.builder import ask_to_build

        deployment = self._session.deployment
        stems = [Path(file.name).with_suffix("").as_posix() for file in deployment.files]
        summaries, types = self._model.summaries.values(), []
        for one in (one for one in summaries if len(self.chosen) < 2 or one.type.id in self.chosen):
            rows = one.members.rows
            files, numbers = (
                deployment.calls.file[rows].tolist(),
                deployment.calls.number[rows].tolist(),
            )
            sounds = {
                f"{stems[file]} {deployment.calls.kind[row]} {number}": partial(
                    deployment.sound, row
                )
                for row, file, number in zip(rows.tolist(), files, numbers, strict=True)
            }
            types += [material.CallType(one.type.name, sounds)] * bool(sounds)
        if folder := ask_to_build(self._shell, self._listening(), types):
            self._shell.say(f"The test is in {folder}. Copy that folder to each judge's computer.")

    def _may_write(self, folder: Path) -> bool:
        try:
            CATALOGUE_FOLDER.files_to_replace(folder, overwrite=False)
        except CatalogueExists as error:
            return self._shell.confirm(f"{error} Replace it?", "Replace")
        return True
