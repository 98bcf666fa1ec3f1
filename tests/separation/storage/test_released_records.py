"""Records that the first release wrote, of a synthetic sound. Never make them anew."""

from pathlib import Path

import pytest

from workbench.audio.recording import open_recording
from workbench.separation.running.run import separate
from workbench.separation.storage.record import read_record
from workbench.separation.storage.replay import Fingerprint

FOLDER = Path(__file__).parents[2] / "stored/1-more/methods"
NAMES = "ica-dolphin ica-general ica-paper ica-beta consistent-paper consistent-nmf"


@pytest.mark.parametrize("name", NAMES.split())
def test_the_same_components_are_found_and_grouped_alike(name):
    record = read_record(FOLDER / f"{name}.json")
    again = separate(record.excerpt_of(open_recording(FOLDER / "sea.wav")), record.recipe())
    assert Fingerprint.of(again.sounds).matches(record.components)
    assert again.grouping.labels == record.grouping.labels
