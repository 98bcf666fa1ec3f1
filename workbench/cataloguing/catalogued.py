"""A deployment with its catalogue, and making one as the command line and Python do."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from workbench.cataloguing import suggesting
from workbench.cataloguing.catalogue import MOST_TYPES, Catalogue, WhistleType
from workbench.cataloguing.contours import Contours
from workbench.cataloguing.storage.portable import read_types
from workbench.cataloguing.storage.store import CatalogueStore
from workbench.cataloguing.summary import TypeSummary, summaries
from workbench.core.arrays import Integers
from workbench.core.errors import SettingError
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.wording import counted
from workbench.review.deployment import Deployment, open_deployment


@dataclass(frozen=True, eq=False)
class Catalogued:
    """`contours` are those of all the whistles that count."""

    deployment: Deployment
    contours: Contours
    catalogue: Catalogue
    notices: tuple[str, ...] = ()

    @cached_property
    def summaries(self) -> list[TypeSummary]:
        return summaries(self.catalogue, self.contours, self.deployment)

    @cached_property
    def rows(self) -> Integers:
        """Of the whistles, with a contour or not, file by file and in order of time."""
        calls = self.deployment.calls
        rows = calls.contoured(np.arange(len(self.catalogue.labels)))
        return np.asarray(rows[np.lexsort((calls.start[rows], calls.file[rows]))])

    def portable_types(self) -> list[WhistleType]:
        """Each with its exemplars, to be applied elsewhere."""
        return [
            replace(one, exemplars=exemplars)
            for one in self.catalogue.types
            if (exemplars := suggesting.exemplars_of(one, self.catalogue, self.contours))
        ]

    def __str__(self) -> str:
        typed, types = sum(len(one.members) for one in self.summaries), len(self.summaries)
        whistles = len(self.contours)
        return f"{counted(types, 'type')}, with {typed:,} of {counted(whistles, 'call')}"


def catalogue_results(
    folder: Path,
    count: int | None = None,
    saved: Path | None = None,
    progress: Progress = no_progress,
) -> Catalogued:
    """The catalogue that was made in the window, or else a suggested one. Nothing is stored.

    With `saved`, that catalogue is applied. With `count`, types are suggested up to that number.
    """
    if count is not None and not 1 <= count <= MOST_TYPES:
        raise SettingError(f"The number of types must be from 1 to {MOST_TYPES}, not {count}.")
    types = read_types(saved) if saved else None
    deployment = open_deployment(folder, portion(progress, 0, 0.1))
    store = CatalogueStore(deployment)
    catalogue, notices = store.load(), unmatched_notice(store)
    rows = deployment.calls.contoured()
    contours = Contours.of(deployment.contours(rows, portion(progress, 0.1, 0.3)))
    stored, half = bool(catalogue.types), 0.3 if types is None else 0.65 if count else 1
    if types is not None:
        catalogue = suggesting.apply(catalogue, contours, types, portion(progress, 0.3, half))
    if count or not (stored or saved):
        catalogue = suggesting.suggest(catalogue, contours, count, None, portion(progress, half, 1))
    if stored:
        which = "The types kept by hand" if count else "The types"
        notices.append(f"{which} are those of {store.path}.")
    if not len(contours):
        notices.append(f"{deployment.folder} holds no whistles or pulsed calls.")
    elif count and len(catalogue.types) != count:
        fewer = len(catalogue.types) < count
        why = "there are too few calls" if fewer else "kept types are never removed"
        notices.append(f"The number of types is {len(catalogue.types)}, not {count}: {why}.")
    return Catalogued(deployment, contours, catalogue, (*deployment.notices, *notices))


def unmatched_notice(store: CatalogueStore) -> list[str]:
    said = f"Typed calls that are not in these results: {store.unmatched:,}. They are kept."
    return [said] if store.unmatched else []
