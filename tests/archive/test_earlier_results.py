"""Stored settings and results keep their meaning when settings are added."""

from pathlib import Path
from typing import Annotated

import pytest

from workbench.archive.settings_file import read_settings
from workbench.archive.tasks import Job, Measuring, Separating
from workbench.archive.totals.tables import write_totals
from workbench.core.settings import About, Settings
from workbench.measuring.plan import MeasurePlan
from workbench.separation.model.recipe import Recipe
from workbench.separation.storage.record import read_record

JOB = Job(Path("a.wav"), Path("a"))
STORED = Path(__file__).parents[1] / "stored/1"

# As the first release wrote them. If one differs, mark the new setting `added` or `earlier`.
DIGESTS = {
    ("consistent", "dolphin"): "0bec3ebe6e44fcef",
    ("consistent", "paper"): "d09352546a5db85a",
    ("velocity", "dolphin"): "92cc316222246176",
    ("velocity", "voice"): "4976b732e9daabde",
    ("velocity", "paper"): "38426f675387ea6b",
    ("ica", "dolphin"): "795b167f0a27c2fc",
    ("ica", "general"): "69b86628baad737d",
    ("ica", "paper"): "06c1d27fc42d42e1",
}


@pytest.mark.parametrize(("method", "preset"), DIGESTS)
def test_finished_separations_still_count_as_done(method, preset):
    changes = {"criterion": "prediction"} if (method, preset) == ("velocity", "paper") else {}
    task = Separating(Recipe.named(method, preset, changes))
    assert task.choices(JOB, None, first=True).startswith(DIGESTS[method, preset])


def test_finished_repeats_still_count_as_done():
    task = Separating(Recipe.named(), repeat=read_record(STORED / "painted/stems/separation.json"))
    assert task.choices(JOB, None, first=True).startswith("ff03c7da86f95fff")


def test_finished_measurements_count_as_done_unless_a_new_setting_is_changed():
    def digest(changes):
        return Measuring(MeasurePlan().changed(changes), {}).choices(JOB, None, first=True)

    assert digest({}).startswith("bf0daed678d81152")
    assert digest({"calls.least_confidence": 0.9}) != digest({})


def test_an_added_setting_is_listed_only_at_a_value_of_the_users_own():
    class Grown(Settings):
        old: Annotated[int, About("Old", "")] = 1
        new: Annotated[int, About("New", "", earlier=0)] = 2

    assert Grown.earlier() == {"new": 0}
    listed = [Grown(new=new).first_values(Grown()) for new in (0, 2, 3)]
    assert listed == [{"old": 1}, {"old": 1}, {"old": 1, "new": 3}]


def test_a_settings_file_of_version_1_behaves_as_it_did_and_one_of_version_2_opens():
    first, second = (read_settings(STORED.with_name(n) / "settings.toml") for n in "12")
    assert first.recipe.settings.judge_tones_by == "excerpt"
    assert second.recipe.settings.judge_tones_by == "recording"
    assert second.detectors.calls.least_confidence == 0.7


def test_a_measurement_of_version_2_is_added_up(tmp_path):
    notices = write_totals(tmp_path, [("sea.wav", STORED.with_name("2") / "measured")])
    assert "with whistles: 1, and with click trains: 1" in notices[-1]
