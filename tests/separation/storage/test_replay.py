import json
import shutil

import numpy as np
import pytest

import workbench
from tests.separation.stand_in import RATE, SLICES, described, noise, register_slices, sliced
from tests.support import excerpt_of, wav
from workbench.core.errors import SettingError, WorkbenchError
from workbench.separation.running.run import separate
from workbench.separation.storage.record import (
    MOST_BYTES,
    Fingerprint,
    read_record,
)
from workbench.separation.storage.replay import replay


@pytest.fixture
def separation(tmp_path, monkeypatch):
    """Grouped by hand at the top, and again inside a stem that has a stem separated in turn."""
    register_slices(monkeypatch)
    made = sliced(tmp_path / "sea.wav", start=0.1234, end=0.9, band=(100, 3000))
    made = workbench.regroup(made, {"Ægir 海豚": [1, 5]})
    made = made.regrouped(made.grouping.recoloured(1, "#123456"))
    for name in ("Ægir 海豚", "background"):
        made = workbench.separate_stem(made, name, method="slices", settings={"share": 0.25})
    made = made.with_level((3,), workbench.regroup(made.nested[3], {"calf": [1]}))
    return workbench.separate_stem(made, "Ægir 海豚 - calf", method="slices", sources=1)


@pytest.fixture
def record(separation, tmp_path):
    return workbench.save(separation, tmp_path / "stems") / "separation.json"


@pytest.fixture
def repeat(record, tmp_path):
    return lambda name="sea.wav": workbench.repeat(workbench.open(tmp_path / name), record)


def test_the_record_holds_each_level_s_grouping(record):
    saved = json.loads(record.read_bytes())
    assert next(iter(saved)) == "format_version"
    assert saved["grouping"]["labels"] == [3, 1, 1, 2, 3, 0]
    assert saved["grouping"]["groups"][0] == {"id": 1, "name": "early", "colour": "#123456"}
    named, background = saved["nested"]["3"], saved["nested"]["0"]
    assert [level["edited"] for level in (saved, named, background)] == [True, True, False]
    assert (named["settings"], named["nested"]["3"]["sources"]) == ({"share": 0.25}, 1)


def test_the_fingerprint_is_each_component_s_share_of_energy(tmp_path):
    steps = np.repeat([0.1, 0.2, 0.2, 0, 0.4, 0], 100)
    found = separate(excerpt_of(wav(tmp_path / "steps.wav", steps, RATE)), SLICES)
    fingerprint = Fingerprint.of(found.sounds)
    assert (fingerprint.count, fingerprint.energy) == (6, pytest.approx(6.25))
    assert fingerprint.shares == pytest.approx([0.04, 0.16, 0.16, 0, 0.64, 0])


def test_a_repeat_gives_the_same_stems_and_the_same_record(separation, record, repeat, tmp_path):
    again = repeat()
    assert described(again) == described(separation)
    saved = workbench.save(again, tmp_path / "again") / "separation.json"
    assert saved.read_bytes() == record.read_bytes()


def test_progress_runs_once_through_all_the_levels(separation, record):
    seen = []
    replay(read_record(record), separation.excerpt, seen.append)
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1)


def test_silence_is_repeated(tmp_path):
    silent = workbench.separate(workbench.open(wav(tmp_path / "hush.wav", np.zeros(99), RATE)))
    folder = workbench.save(silent, tmp_path / "stems")
    assert described(workbench.repeat(tmp_path / "hush.wav", folder)) == described(silent)


def test_a_recording_is_known_by_its_content(separation, repeat, tmp_path):
    shutil.copy(tmp_path / "sea.wav", tmp_path / "renamed.wav")
    assert described(repeat("renamed.wav")) == described(separation)
    wav(tmp_path / "other.wav", -noise(), RATE)
    with pytest.raises(WorkbenchError, match=r"other\.wav is not.*original sea\.wav"):
        repeat("other.wav")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_record_saved_again_on_windows_reads(separation, record, repeat, encoding):
    record.write_text(record.read_text("utf-8"), encoding, newline="\r\n")
    assert described(repeat()) == described(separation)
    workbench.save(separation, record.parent, overwrite=True)


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("format_version", 4, "newer version"),
        ("format_version", "one", "damaged.*format_version"),
        ("method", "magic", "no method 'magic'"),
        ("settings.share", 0.4, "other components"),
        ("nested.3.nested.3.settings.share", 0.4, "other components"),
        ("nested.0.settings.colour", 1, "no setting 'colour'"),
        ("components.shares", [1, 0, 0, 0, 0, 0], "other components"),
        ("grouping.labels", [1], "one share and one label"),
        ("grouping.labels", [9] * 6, "each label"),
        ("nested.3.grouping", {"groups": [], "labels": [0] * 6}, "belong to a group"),
        ("excerpt.channel", 2, "no channel 2"),
        ("excerpt.end_sample", 10**400, "damaged.*end_sample"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_edited_record_is_refused_with_the_cause(record, repeat, place, value, cause):
    part = saved = json.loads(record.read_bytes())
    *parents, last = place.split(".")
    for key in parents:
        part = part[key]
    part[last] = value
    record.write_text(json.dumps(saved))
    with pytest.raises(WorkbenchError, match=cause) as raised:
        repeat()
    assert not isinstance(raised.value, SettingError)


@pytest.mark.parametrize(
    "content", [b"", b"[]", b"{}", b'{"format_version": 1,', b"[" * 9999, b'"\xe9"'], ids=len
)
def test_other_files_are_not_taken_for_a_record(record, repeat, content):
    record.write_bytes(content)
    with pytest.raises(WorkbenchError, match=r"is not a separation\.json"):
        repeat()


def test_an_oversize_file_is_refused(record, repeat):
    with record.open("ab") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(WorkbenchError, match="the limit is 32 MB"):
        repeat()
