import shutil
from dataclasses import replace

import pytest

from tests.project.works import RATE, two_whistles
from tests.support import tone, wav
from workbench.gui.project.autosave import Autosave, abandoned
from workbench.pictures.region import Region
from workbench.project.storing import open_project, save_project


@pytest.fixture
def separated(user, tmp_path):
    (tmp_path / "site").mkdir()
    user.open(path := two_whistles(tmp_path / "site/take 9.wav"))
    user.separate()
    return path


def answer(user, monkeypatch, reply):
    questions = []
    monkeypatch.setattr(user.window.shell, "choose", lambda q, *_: questions.append(q) or reply)
    return questions


def sounds(user):
    return [stem.samples.tobytes() for stem in user.document.stems]


def test_a_saved_project_opens_with_its_view_and_stems(user, separated, tmp_path):
    view, stems = Region(500, 3000, 2000.0, 9000.0), sounds(user)
    user.document.show(view)
    assert user.window.isWindowModified()
    user.will_choose(tmp_path / "pod")
    user.press("Ctrl+S")
    user.wait()
    assert not user.window.isWindowModified()
    user.open(wav(tmp_path / "other.wav", tone(440, 0.1, RATE), RATE))
    assert not user.document.stems
    user.open(tmp_path / "pod.workbench")
    assert (sounds(user), user.document.view.value) == (stems, view)
    assert not user.window.isWindowModified()


def test_closing_asks_and_can_be_cancelled_or_can_save(user, separated, monkeypatch, tmp_path):
    questions = answer(user, monkeypatch, None)
    assert not user.window.close()
    assert questions == ["Save your work on take 9.wav?"]
    answer(user, monkeypatch, "Save")
    user.will_choose(tmp_path / "pod.workbench")
    user.window.close()
    user.wait(lambda: not user.window.isVisible())
    assert (tmp_path / "pod.workbench").exists()
    assert abandoned() is None


def test_discarded_work_does_not_come_back(user, separated):
    user.wait(lambda: user.window.opener.project.settled)
    user.open(separated)
    user.wait(lambda: user.window.opener.project.settled)
    user.open(separated)
    assert not user.document.stems


def test_work_can_be_saved_after_its_drive_has_gone(user, separated, monkeypatch, tmp_path):
    stems = sounds(user)
    user.wait(lambda: user.window.opener.project.settled)
    moved = shutil.move(separated.parent, tmp_path / "elsewhere") / separated.name
    user.separate()
    assert "take 9.wav" in user.message
    user.will_choose(tmp_path / "pod.workbench")
    user.press("Ctrl+S")
    user.wait()
    answer(user, monkeypatch, "Find the recording…")
    user.window.opener.open(tmp_path / "pod.workbench")
    user.will_choose(moved)
    user.wait(lambda: user.document.recording.path == moved)
    assert sounds(user) == stems


def test_stepping_through_a_folder_keeps_the_settings_and_passes_a_broken_file(user, separated):
    (separated.parent / "take 10.WAV").write_bytes(b"")
    two_whistles(separated.parent / "take 11.wav")
    user.window.display.q.setValue(12)
    user.document.show(Region(1000, 3000, 2000.0, 9000.0))
    display = user.document.display.value
    user.press("Alt+Right")
    user.wait()
    assert "take 10.WAV" in user.message
    user.press("Alt+Right")
    user.wait()
    assert user.document.recording.path.name == "take 11.wav"
    assert user.document.display.value == display
    assert user.document.view.value == Region(0, 2000, 2000.0, 9000.0)
    user.press("Alt+Right")
    assert "last recording" in user.message


def test_a_table_of_several_recordings_follows_through_the_folder(user, monkeypatch, tmp_path):
    for name in "abc":
        wav(tmp_path / f"{name}.wav", tone(440, 1, RATE), RATE)
    (table := tmp_path / "day.txt").write_text(
        "Begin Time (s)\tEnd Time (s)\tBegin File\tFile Offset (s)\n"
        "0.1\t0.2\ta.wav\t0.1\n2.5\t2.75\tc.wav\t0.5\n"
    )
    user.open(tmp_path / "a.wav")
    user.window.selections.import_table(table)
    user.wait()
    questions, seen = answer(user, monkeypatch, None), []
    for _ in "bc":
        user.menu("Next file in the folder")
        user.wait()
        seen.append([(row.begin, row.end) for row in user.window.selections.model.rows])
    assert (seen, questions) == ([[], [(0.5, 0.75)]], [])
    assert user.window.isWindowModified()

    user.separate()
    user.menu("Previous file in the folder")
    assert questions == ["Save your work on c.wav?"]


def test_closing_clears_what_a_kill_left_unless_it_is_unsaved_or_in_use(user, tmp_path):
    autosaves = [Autosave(tmp_path / name) for name in ("saved", "unsaved", "in use")]
    folders = [autosave.project.parent for autosave in autosaves]
    for autosave in autosaves:
        autosave.prepare()
    autosaves[1].project.touch()
    del autosaves[:2]  # which lets go of their locks
    user.window.close()
    assert [folder.exists() for folder in folders] == [False, True, True]


@pytest.fixture
def project(user, separated, tmp_path):
    user.will_choose(path := tmp_path / "pod.workbench")
    user.press("Ctrl+S")
    user.wait()
    return path


def rename(user, name):
    user.document.edit("Rename", user.document.work.value.renamed(0, name))


def name_in(project):
    return open_project(project).snapshot.work.separations[0].name


def save_elsewhere(project, name):
    theirs = open_project(project)
    renamed = replace(theirs.snapshot, work=theirs.snapshot.work.renamed(0, name))
    save_project(project, renamed, theirs.fingerprint)


def test_the_later_of_two_saves_goes_under_another_name(user, project, monkeypatch):
    save_elsewhere(project, "theirs")
    rename(user, "mine")
    answer(user, monkeypatch, "Save as…")
    user.will_choose(mine := project.with_name("mine.workbench"))
    user.press("Ctrl+S")
    user.wait(lambda: not user.window.isWindowModified())
    assert (name_in(project), name_in(mine)) == ("theirs", "mine")


def test_work_recovered_from_a_second_window_does_not_replace_a_later_save(
    user, project, monkeypatch
):
    opened, crashed = open_project(project), Autosave(project)
    crashed.prepare(opened.revision)
    mine = replace(opened.snapshot, work=opened.snapshot.work.renamed(0, "mine"))
    save_project(crashed.project, mine, opened.fingerprint, borrowing=[opened.data])
    del crashed  # which lets go of its lock
    save_elsewhere(project, "theirs")
    user.open(project)
    assert user.document.work.value.separations[0].name == "mine"
    answer(user, monkeypatch, None)
    user.press("Ctrl+S")
    user.wait()
    assert "saved elsewhere" in user.message
    assert name_in(project) == "theirs"


def test_data_stays_for_as_long_as_another_window_has_the_project_open(user, project):
    data, other_window = project.with_name("pod.workbench-data"), Autosave(project)
    files = set(data.iterdir())
    user.document.edit("Remove", user.document.work.value.without(0))
    user.press("Ctrl+S")
    user.wait()
    assert files and set(data.iterdir()) == files
    other_window.discard()
    user.press("Ctrl+S")
    user.wait()
    assert not any(data.iterdir())
