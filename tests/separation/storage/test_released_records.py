"""Records that the first release wrote, of a synthetic sound. Never make them anew."""

import re
from pathlib import Path

import pytest

import workbench
from workbench.audio.recording import open_recording
from workbench.core.errors import WorkbenchError
from workbench.separation.running.run import separate
from workbench.separation.storage.recipe import RecipeEntry
from workbench.separation.storage.record import Fingerprint, read_record
from workbench.separation.storage.replay import replay

FOLDER = Path(__file__).parents[2] / "stored/1-more/methods"


@pytest.mark.parametrize("name", ["consistent-paper", "consistent-nmf"])
def test_the_same_components_are_found_and_grouped_alike(name):
    record = read_record(FOLDER / f"{name}.json")
    again = separate(record.excerpt_of(open_recording(FOLDER / "sea.wav")), record.recipe())
    assert Fingerprint.of(again.sounds).matches(record.components)
    assert again.grouping.labels == record.grouping.labels


@pytest.mark.parametrize("name", ["ica-general", "ica-paper", "ica-beta", "ica-dolphin"])
def test_a_record_of_the_earlier_ica_is_run_by_today_s_and_says_so(name):
    again = workbench.repeat(FOLDER / "sea.wav", FOLDER / f"{name}.json")
    notice = [one for one in again.notices if "Machines to ignore" not in one][-1]
    assert "made by Dolphin Workbench 0.1.0, and cannot be repeated exactly" in notice


@pytest.fixture
def unconverged(tmp_path):
    """FastICA is stopped before it converges, so its components follow the rounding."""
    found = workbench.separate(FOLDER / "sea.wav", method="ica", settings={"most_iterations": 1})
    return read_record(workbench.save(found, tmp_path) / "separation.json"), found.excerpt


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
    with pytest.raises(WorkbenchError, match="Use the settings that were saved"):
        replay(record.model_copy(update={"components": louder}), excerpt)


def test_a_record_that_cannot_be_repeated_exactly_names_its_release():
    record = read_record(FOLDER / "consistent-paper.json")
    excerpt = record.excerpt_of(open_recording(FOLDER / "sea.wav"))
    assert not any("0.1.0" in notice for notice in replay(record, excerpt).notices)
    louder = record.components.model_copy(update={"energy": 2 * record.components.energy})
    record = record.model_copy(update={"components": louder})
    words = r"made by Dolphin Workbench 0\.1\.0, and cannot be repeated exactly"
    assert re.search(words, replay(record, excerpt).notices[-1])
    # Work by hand still fits a method's fixed stems, but not other components.
    groups = [one.model_copy(update={"name": one.name.upper()}) for one in record.grouping.groups]
    grouping = record.grouping.model_copy(update={"groups": tuple(groups)})
    again = replay(record.model_copy(update={"edited": True, "grouping": grouping}), excerpt)
    assert again.stems[0].name == "WHISTLES" and re.search(words, again.notices[-1])
    record = read_record(FOLDER / "ica-paper.json").model_copy(update={"edited": True})
    with pytest.raises(WorkbenchError, match=f"{words}.*made by hand"):
        replay(record, record.excerpt_of(open_recording(FOLDER / "sea.wav")))


def test_a_removed_setting_is_dropped_and_its_namesake_in_another_method_is_kept():
    def recipe(method, **settings):
        return RecipeEntry(method=method, preset="paper", sources=2, settings=settings).recipe()

    assert recipe("velocity", criterion="prediction").settings.criterion == "joint"
    assert recipe("ica", solver="first", seed=3).settings.seed == 3
    assert recipe("consistent", solver="fista", judge_tones_by="excerpt").settings.solver == "fista"
