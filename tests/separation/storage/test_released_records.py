"""Records that the first release wrote, of a synthetic sound. Never make them anew."""

from pathlib import Path

import pytest

from workbench.audio.recording import open_recording
from workbench.core.errors import WorkbenchError
from workbench.separation.running.run import separate
from workbench.separation.storage.record import read_record
from workbench.separation.storage.replay import Fingerprint, replay

FOLDER = Path(__file__).parents[2] / "stored/1-more/methods"
NAMES = "ica-general ica-paper ica-beta consistent-paper consistent-nmf"


@pytest.mark.parametrize("name", NAMES.split())
def test_the_same_components_are_found_and_grouped_alike(name):
    record = read_record(FOLDER / f"{name}.json")
    again = separate(record.excerpt_of(open_recording(FOLDER / "sea.wav")), record.recipe())
    assert Fingerprint.of(again.sounds).matches(record.components)
    assert again.grouping.labels == record.grouping.labels


@pytest.fixture
def unconverged():
    """FastICA does not converge in the first block, whose 8 components follow the rounding."""
    record = read_record(FOLDER / "ica-dolphin.json")
    return record, record.excerpt_of(open_recording(FOLDER / "sea.wav"))


def test_what_converged_is_found_alike_and_any_other_difference_is_told(unconverged):
    record, excerpt = unconverged
    again = replay(record, excerpt)
    found = Fingerprint.of(again.sounds)
    assert found.shares[8:] == pytest.approx(record.components.shares[8:], rel=0.01)
    assert again.grouping.labels[8:] == record.grouping.labels[8:]
    assert ("grouped afresh" in again.notices[-1]) != found.matches(record.components)


def test_other_rounding_is_refused_only_for_work_done_by_hand(unconverged):
    record, excerpt = unconverged
    shares = record.components.shares
    elsewhere = record.components.model_copy(update={"shares": shares[7::-1] + shares[8:]})
    red = [group.model_copy(update={"colour": "#ff0000"}) for group in record.grouping.groups]
    grouping = record.grouping.model_copy(update={"groups": tuple(red)})
    record = record.model_copy(update={"components": elsewhere, "grouping": grouping})
    again = replay(record, excerpt)
    assert "grouped afresh" in again.notices[-1] and again.grouping.groups == grouping.groups
    with pytest.raises(WorkbenchError, match=r"rounding.*changes made by hand"):
        replay(record.model_copy(update={"edited": True}), excerpt)
    louder = elsewhere.model_copy(update={"energy": 2 * elsewhere.energy})
    with pytest.raises(WorkbenchError, match="Use the settings and the version"):
        replay(record.model_copy(update={"components": louder}), excerpt)
