"""A catalogue of whistle types, as tables."""

from dataclasses import dataclass, field

from workbench.api.arguments import AnyPath, as_progress
from workbench.api.tables import table_of_rows
from workbench.cataloguing.catalogued import Catalogued, catalogue_results
from workbench.cataloguing.export import tables
from workbench.core.arguments import as_path, as_whole_number
from workbench.core.progress import Progress
from workbench.measuring.tables import Table


@dataclass(frozen=True, eq=False)
class WhistleCatalogue:
    """`whistles` has the columns of `types.csv`, and `types` those of `type-summary.csv`."""

    whistles: Table
    types: Table
    notices: tuple[str, ...]
    catalogued: Catalogued = field(repr=False)


def catalogue(
    results: AnyPath,
    *,
    types: int | None = None,
    apply: AnyPath | None = None,
    progress: Progress | None = None,
) -> WhistleCatalogue:
    """Sort the calls in a folder of results into types, as `workbench catalogue` does.

    Rejected calls are left out, and a catalogue that was made in the window is used.

    Parameters
    ----------
    results : str or Path
        A folder that `workbench measure` or `workbench.save` wrote, or a folder of such folders.
    types : int, optional
        The number of types. By default, as many as there are shapes that recur.
    apply : str or Path, optional
        Another deployment's `catalogue.json`, into whose types the whistles are sorted.
    progress : function, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    A catalogue with the tables `whistles` and `types`, which `workbench.save` writes with a plate.

    Examples
    --------
    >>> folder = workbench.save(workbench.measure(separation), "season")
    >>> found = workbench.catalogue(folder, types=1)
    >>> list(found.whistles)[:3], found.types["type"].tolist()
    (['file', 'whistle', 'type'], ['type 1'])
    """
    folder = as_path("results", results, "the path of a folder of results")
    count = None if types is None else as_whole_number("types", types, "a whole number")
    saved = None if apply is None else as_path("apply", apply, "the path of a catalogue.json")
    found = catalogue_results(folder, count, saved, as_progress(progress))
    return WhistleCatalogue(
        table_of_rows(tables.WHISTLE_COLUMNS, tables.whistle_rows(found)),
        table_of_rows(tables.TYPE_COLUMNS, tables.type_rows(found)),
        found.notices,
        found,
    )
