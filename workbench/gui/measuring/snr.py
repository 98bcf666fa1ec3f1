"""The column of SNR, which is measured on the recording in the background."""

from collections.abc import Callable, Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from workbench.calls.call import SNR, Call, Geometry
from workbench.calls.snr import snr_of
from workbench.gui.shell import Shell
from workbench.gui.widgets.tables import Column


class SnrColumn:
    """`arrived` is called when values that were blank have been measured."""

    def __init__(self, shell: Shell, arrived: Callable[[], None]) -> None:
        self._document, self.worker, self._arrived = shell.document, shell.worker(), arrived
        self._known = WeakKeyDictionary[Geometry, float]()

    def of(self, calls: Sequence[Call]) -> Column:
        known, sound = self._known, self._document.channel
        lacking = [c.geometry for c in calls if SNR not in c.known and c.geometry not in known]

        def steps() -> Iterator[bool]:
            assert sound
            for geometry in lacking:
                known[geometry] = snr_of(geometry, sound)
                yield geometry is lacking[-1]

        if lacking and sound:
            self.worker.request(steps, lambda last: self._arrived() if last else None)
        values = [call.known.get(SNR, known.get(call.geometry, np.nan)) for call in calls]
        return Column("SNR (dB)", np.array(values, float), 1)
