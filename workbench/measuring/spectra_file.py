"""`levels.npz`: a recording's spectra. It stands by itself, so older results can be given one."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile
from zlib import error as ZlibError

import numpy as np

from workbench.core.files import atomic_file
from workbench.core.versions import refuse_newer
from workbench.measuring.record import MeasuredFile, reading
from workbench.soundscape.packing import packed, to_bytes, unpacked
from workbench.soundscape.spectra import Spectra

FORMAT_VERSION = 1
SPECTRA_NAME = "levels.npz"

# In dB. Their rounding must stay within 0.1 dB together, and halving either adds about 0.2 GB to a
# year at 96 kHz. The envelope's counts only once a clock has moved by part of a minute.
_DENSITY_STEP, _ENVELOPE_STEP = 0.05, 0.15


def as_stored(spectra: Spectra) -> Spectra:
    """Rounded as in the file, so that tables are the same whether made now or from it."""
    density = unpacked(packed(spectra.density, _DENSITY_STEP), _DENSITY_STEP)
    envelope = unpacked(packed(spectra.envelope, _ENVELOPE_STEP), _ENVELOPE_STEP)
    return replace(spectra, density=density, envelope=envelope)


def write_spectra(
    folder: Path, spectra: Spectra, sha256: str, channel: int, snr: Mapping[int, float]
) -> None:
    """`snr` is by id, for calls that were stored without theirs."""
    with suppress(OSError, ValueError, LookupError, EOFError, BadZipFile, ZlibError):
        with (folder / SPECTRA_NAME).open("rb") as earlier:
            version = np.load(earlier)["source"].tolist()[0]
        refuse_newer(folder / SPECTRA_NAME, version, FORMAT_VERSION)
    arrays = {
        "source": np.array([FORMAT_VERSION, channel, spectra.rate]),
        "sha256": np.frombuffer(bytes.fromhex(sha256), np.uint8),
        "edges": spectra.edges,
        "density": packed(spectra.density, _DENSITY_STEP),
        "envelope": packed(spectra.envelope, _ENVELOPE_STEP),
        "recorded": spectra.recorded,
    }
    if snr:
        arrays |= {"calls": np.array([*snr]), "snr": np.array([*snr.values()])}
    with atomic_file(folder / SPECTRA_NAME) as draft:
        draft.write_bytes(to_bytes(arrays))


def read_spectra(folder: Path, file: MeasuredFile) -> Spectra:
    """Raises `Unreadable`."""
    with _opened(folder, file) as stored:
        density = unpacked(stored["density"], _DENSITY_STEP)
        envelope = unpacked(stored["envelope"], _ENVELOPE_STEP)
        spectra = Spectra(file.rate, stored["edges"], density, envelope, stored["recorded"])
        spectra.check()
        if abs(spectra.edges[[0, -1]] - (file.begin, file.end)).max() > 1e-3:
            raise ValueError
        return spectra


def read_snr(folder: Path, file: MeasuredFile) -> dict[int, float]:
    """Raises `Unreadable`."""
    with _opened(folder, file) as stored:
        pairs = (stored["calls"].tolist(), stored["snr"].tolist()) if "snr" in stored else ([], [])
        return dict(zip(*pairs, strict=True))


@contextmanager
def _opened(folder: Path, file: MeasuredFile) -> Iterator[Any]:
    path = folder / SPECTRA_NAME
    with reading(path), path.open("rb") as source, np.load(source) as stored:
        version, *made_of = stored["source"].tolist()
        refuse_newer(path, version, FORMAT_VERSION)
        if made_of != [file.channel, file.rate] or stored["sha256"].tobytes().hex() != file.sha256:
            raise ValueError
        yield stored
