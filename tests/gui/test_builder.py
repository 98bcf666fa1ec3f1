import numpy as np
import pytest
import soundfile

from tests.support import tone, wav
from workbench.audio.sound import Clip
from workbench.gui.listening import builder as building
from workbench.listening import stimuli
from workbench.listening.plan import read_plan
from workbench.listening.schedule import schedule
from workbench.playback.modes import Listening, Mode

RATE = 48_000
LOW = np.concatenate([tone(3_000, 0.5, RATE), np.zeros(RATE // 2, np.float32)])
HIGH = tone(9_000, 1, RATE) * np.linspace(0, 1, RATE, dtype=np.float32)


def opened(user, listening=None):
    builder = building.Builder(user.window.shell, listening)
    builder.show()
    user.wait(lambda: not builder.jobs.title)
    return builder


def built(user, builder, parent):
    user.will_choose(parent)
    user.click(builder.build_button)
    user.wait(lambda: builder.folder or builder.banner.text)
    assert builder.folder, builder.banner.text
    plan = read_plan(builder.folder)
    stimuli.check(builder.folder, plan)
    assert builder.length.text().startswith(f"Each listener: {len(schedule(plan, 0))} trials")
    return plan


def kinds(builder):
    return [builder.form.kind.itemText(row) for row in range(builder.form.kind.count())]


@pytest.fixture
def separated(user, tmp_path):
    user.open(wav(tmp_path / "mixture.wav", LOW + HIGH, RATE))
    user.separate()
    work = user.document.work
    work.set(work.value.adding(work.value.separation, "Again"))
    return work.value


def test_files_make_a_test_with_no_recording_open(user, tmp_path):
    builder = opened(user, Listening(Mode.HETERODYNE, 2, 5_000))
    user.click(builder.build_button)
    assert builder.banner.text == "Add the sound files to compare."
    (tmp_path / "Listening test").mkdir()
    user.choose(builder.form.kind, "MUSHRA")
    builder.files.add([wav(tmp_path / "a.wav", LOW, RATE), wav(tmp_path / "b.wav", HIGH, RATE)])
    assert kinds(builder) == ["ABX", "CCR"]
    builder.files.table.item(0, 1).setText("reference")
    plan = built(user, builder, tmp_path)
    assert (plan.kind, list(plan.items[0].files)) == ("mushra", ["reference", "b"])
    assert builder.folder.name == "Listening test (2)"
    assert plan.presentation.listening == Listening(Mode.HETERODYNE, 2, 5_000)


def test_a_field_recording_is_compared_without_a_reference(user, separated, tmp_path):
    builder = opened(user)
    assert kinds(builder) == ["ABX", "CCR"]
    assert "no clean reference" in builder.separations.note.text()
    builder.separations.stems[1].setCurrentIndex(1)
    builder.separations.start.setValue(0.25)
    (item,) = built(user, builder, tmp_path).items
    written, _ = soundfile.read(builder.folder / item.conditions["Again"], dtype="float32")
    assert item.reference is None
    np.testing.assert_array_equal(written, separated.separation.stems[1].samples[RATE // 4 :])


def test_each_known_source_is_an_item(user, separated, tmp_path, monkeypatch):
    sources = {"low": Clip(LOW, RATE), "high": Clip(HIGH, RATE)}
    monkeypatch.setattr(building, "known_sources", lambda _: sources)
    builder = opened(user)
    plan = built(user, builder, tmp_path)
    assert (plan.kind, [item.name for item in plan.items]) == ("dcr6", ["low", "high"])
    assert list(plan.items[0].conditions) == [named.name for named in separated.separations]
    written, _ = soundfile.read(builder.folder / plan.items[1].reference, dtype="float32")
    np.testing.assert_array_equal(written, HIGH)


def test_a_long_separation_starts_with_a_part_short_enough_to_build(user, tmp_path):
    user.open(wav(tmp_path / "long.wav", tone(2_000, 12, 8_000), 8_000))
    user.separate()
    assert opened(user).separations.end.value() == 10
