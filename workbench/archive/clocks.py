"""The clock that a recording has been given, which it keeps from one run to the next."""

from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from workbench.audio.clock.continuity import series_of
from workbench.audio.clock.settings import ClockSettings
from workbench.core.errors import WorkbenchError
from workbench.measuring.reading import Results
from workbench.store.scanning import scan


class KnownClocks:
    """Those of the results in a folder. A new recording takes the one that its site's share."""

    def __init__(self, out: Path) -> None:
        self.recordings: dict[Path, Path] = {}
        """For each folder of results, where its recording was."""
        self._own: dict[object, ClockSettings] = {}
        self._sites = defaultdict[object, set[ClockSettings]](set)
        for folder in scan(out).stamps:
            with suppress(WorkbenchError, TypeError):
                results = Results.open(out, folder)
                file, clock = results.file, ClockSettings(**results.record["input"]["clock"])
                self._own[results.path] = self._own[file.recording, file.size, file.modified_ns] = (
                    clock
                )
                self.recordings[results.path] = Path(file.path)
                self._sites[series_of(Path(file.path))].add(clock)

    def of(self, file: Path, folder: Path) -> ClockSettings:
        """For the recording whose results go into `folder`. It may have been moved."""
        if folder in self._own:
            return self._own[folder]
        with suppress(OSError, KeyError):
            status = file.stat()
            return self._own[file.name, status.st_size, status.st_mtime_ns]
        site = self._sites.get(series_of(file), set())
        return next(iter(site)) if len(site) == 1 else ClockSettings()
