"""Records that the first release wrote, of a synthetic sound. Never make them anew."""

from pathlib import Path

import pytest

from tests.platforms import only_with_blas_kernels
from workbench.audio.recording import open_recording
from workbench.separation.running.run import separate
from workbench.separation.storage.record import read_record
from workbench.separation.storage.replay import Fingerprint

FOLDER = Path(__file__).parents[2] / "stored/1-more/methods"
NAMES = "ica-general ica-paper ica-beta consistent-paper consistent-nmf"
AS_RECORDED = only_with_blas_kernels(
    "Haswell", "with other rounding, the release itself finds other components in this sound"
)


@pytest.mark.parametrize("name", [*NAMES.split(), pytest.param("ica-dolphin", marks=AS_RECORDED)])
def test_the_same_components_are_found_and_grouped_alike(name):
    record = read_record(FOLDER / f"{name}.json")
    again = separate(record.excerpt_of(open_recording(FOLDER / "sea.wav")), record.recipe())
    assert Fingerprint.of(again.sounds).matches(record.components)
    assert again.grouping.labels == record.grouping.labels
