"""ICA with clustering: the spectrogram is cut into independent components, which are grouped."""

import numpy as np

from workbench.core.arrays import Samples
from workbench.core.errors import WorkbenchError
from workbench.separation.methods.ica import statistics
from workbench.separation.methods.ica.components import decompose
from workbench.separation.methods.ica.groups import suggest
from workbench.separation.methods.ica.settings import PRESETS, IcaSettings
from workbench.separation.methods.ica.spectrogram import spectrogram_of, transform
from workbench.separation.model.method import Method, Task


def learn(samples: Samples, rate: int, settings: IcaSettings) -> IcaSettings:
    """Add the β of an example of one source, and group by the β distance."""
    scaled = samples / (np.abs(samples).max(initial=0) or np.float32(1))
    coefficients, _, _ = transform(Task(scaled, rate, (0, rate / 2)), settings)
    cells = spectrogram_of(coefficients, settings).ravel().astype(np.float64)
    if not cells.any():
        raise WorkbenchError("The example is silent. Choose a span in which the source sounds.")
    estimate = statistics.BETA_FROM[settings.beta_from]
    beta = float(estimate(cells, np.full(len(cells), 1 / len(cells))))
    return settings.changed({"measure": "beta", "betas": (*settings.betas, round(beta, 2))})


METHOD = Method(
    name="ica",
    title="ICA with clustering",
    summary="Cuts any sound into components, which you can hear and regroup by hand.",
    presets=PRESETS,
    decompose=decompose,
    suggest=suggest,
    learn=learn,
)
