"""Saving whatever the other public functions return."""

from collections.abc import Callable
from pathlib import Path

from workbench.api.arguments import AnyPath, as_progress
from workbench.api.catalogue import WhistleCatalogue
from workbench.api.levels import SeasonLevels
from workbench.api.listening import ListeningResults
from workbench.api.measuring import Measurements
from workbench.api.validating import Accuracy
from workbench.archive.levels.export import export_levels
from workbench.cataloguing.export.folder import export_catalogue
from workbench.core.arguments import ArgumentError, as_path, as_switch
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.progress import Progress
from workbench.listening import report
from workbench.measuring.export import DELAYS_NAME, ENERGY_NAME, save_measurement
from workbench.separation.model.result import Separation
from workbench.separation.storage.export import save_stems
from workbench.tables.writing import write_csv
from workbench.validating.export import export_validation

Result = Separation | Measurements | ListeningResults | WhistleCatalogue | Accuracy | SeasonLevels


def save(
    separation: Result,
    folder: AnyPath,
    *,
    overwrite: bool = False,
    progress: Progress | None = None,
    extra: Callable[[Path], None] | None = None,
    rocca: bool = False,
    artwarp: bool = False,
    silbido: bool = False,
    components: bool = False,
    clips: bool = False,
    millidecades: bool = False,
) -> Path:
    """Write a result into `folder` as the command line would, all or nothing. Return the folder.

    Parameters
    ----------
    separation : separation, measurements, listening results, catalogue, validation or levels
        A separation gives a WAV file for each stem and `separation.json`. Measurements give CSV
        files, a Raven table and `measurement.json`. Listening results give tables and a report.
        A catalogue gives `types.csv`, a plate, Raven tables and `catalogue.json`. A validation
        gives `summary.csv`, its other tables and a plot. Levels give their two figures.
    folder : str or Path
        Made if it does not exist.
    overwrite : bool
        Replace the files of an earlier result of the same kind, and never any other file.
    progress : function, optional
        Called with the share of the stems that is written, from 0 to 1.
    extra : function, optional
        For a separation: called with the draft of the folder, to add files such as a figure.
    rocca, artwarp, silbido : bool
        For measurements: also write each contour as the CSV file that ROCCA writes (and cannot
        read), in the format of ARTwarp, or all in one file for silbido.
    components : bool
        For a separation: also write each component as a WAV file of its own length, and their
        times in `components.csv`.
    clips : bool
        For a catalogue: also write each whistle alone. If a recording is missing, all the rest is
        written, and then an error names it.
    millidecades : bool
        For levels: also write the spectrum of each minute, for PAMscapes.

    Examples
    --------
    >>> folder = workbench.save(separation, "stems")
    >>> sorted(file.name for file in folder.iterdir())
    ['background.wav', 'clicks.wav', 'separation.json', 'whistles.wav']
    >>> (workbench.save(workbench.measure(separation), "tables") / "whistles.csv").exists()
    True
    """
    result = separation  # The argument's name is public.
    if not isinstance(result, Result):
        wanted = "what workbench.separate, measure, results, catalogue, validate or levels returns"
        raise ArgumentError.of("separation", result, wanted)
    folder = as_path("folder", folder, "the path of a folder")
    overwrite, progress = as_switch("overwrite", overwrite), as_progress(progress)
    formats = {"rocca": rocca, "artwarp": artwarp, "silbido": silbido}
    formats = {name: as_switch(name, wanted) for name, wanted in formats.items()}
    if extra is not None and not callable(extra):
        raise ArgumentError.of("extra", extra, "a function that takes a folder")
    if extra and not isinstance(result, Separation):
        raise SettingError("`extra` is only for a separation.")
    if (components := as_switch("components", components)) and not isinstance(result, Separation):
        raise SettingError("`components` is only for a separation.")
    millidecades = as_switch("millidecades", millidecades)
    if millidecades and not isinstance(result, SeasonLevels):
        raise SettingError("`millidecades` is only for what workbench.levels returns.")
    if (clips := as_switch("clips", clips)) and not isinstance(result, WhistleCatalogue):
        raise SettingError("`clips` is only for a catalogue.")
    if any(formats.values()) and not isinstance(result, Measurements):
        raise SettingError(
            "`rocca`, `artwarp` and `silbido` are only for what workbench.measure returns."
        )

    if isinstance(result, Separation):
        save_stems(
            result,
            folder,
            overwrite=overwrite,
            components=components,
            progress=progress,
            extra=extra,
        )
    elif isinstance(result, Measurements):
        _save_tables(result, folder, overwrite, **formats)
    elif isinstance(result, Accuracy):
        export_validation(result.validation, folder, overwrite=overwrite)
    elif isinstance(result, WhistleCatalogue):
        found = result.catalogued
        if missing := export_catalogue(
            found, folder, clips=clips, overwrite=overwrite, progress=progress
        ):
            raise WorkbenchError(" ".join(missing))
    elif isinstance(result, SeasonLevels):
        export_levels(
            result.season, folder, millidecades=millidecades, overwrite=overwrite, progress=progress
        )
    else:
        report.export(result.analysis, folder, result.paths, overwrite)
    return folder


def _save_tables(
    found: Measurements, folder: Path, overwrite: bool, rocca: bool, artwarp: bool, silbido: bool
) -> None:
    def add_boxes(draft: Path) -> None:
        for name, table in {ENERGY_NAME: found.energy, DELAYS_NAME: found.delays}.items():
            if table is not None:
                write_csv(draft / name, list(table), table.rows())

    save_measurement(
        folder,
        found.measurement,
        found.recording,
        found.calibration,
        response=found.response,
        rocca=rocca,
        artwarp=artwarp,
        silbido=silbido,
        overwrite=overwrite,
        extra=add_boxes,
    )
