import os
from pathlib import Path

import pytest

from tests.platforms import not_on_windows
from workbench.archive.finding import find_recordings, result_names


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def touch(names):
    for path in map(Path, names.split()):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()


def places(inputs, out="out"):
    found, _ = find_recordings(list(map(Path, inputs.split())), Path(out), lambda folder: None)
    return [place.as_posix() if isinstance(place, Path) else str(place) for place in found.values()]


def test_a_folder_is_mirrored_without_what_is_hidden_or_not_sound_or_the_output():
    touch("in/a.WAV in/x/a.wav in/x/a.Flac in/._a.wav in/.git/b.wav in/log.txt in/out/c.wav")
    assert places("in", "in/out") == ["a", "x/a.Flac", "x/a.wav"]


def test_several_folders_keep_as_much_of_their_paths_as_tells_them_apart():
    touch("2023/data/a.wav 2024/data/a.wav spare/a.wav a.wav")
    assert places("2023/data 2024/data spare a.wav") == [
        *("2023/data/a", "2024/data/a", "spare/a", "a")
    ]


def test_a_recording_that_is_given_twice_is_found_once():
    touch("in/x/a.wav")
    assert places("in in/x/a.wav in") == places("in/x/a.wav in") == ["x/a"]


def test_no_folder_ends_in_what_windows_would_drop():
    names = result_names(map(Path, ["take .wav", "take.wav", "etc...wav", "etc.wav"]))
    assert list(names.values()) == ["take .wav", "take", "etc...wav", "etc"]


@not_on_windows("making links needs a privilege")
def test_links_are_followed_but_never_in_a_circle_or_out_through_a_parent():
    touch("in/x/a.wav disk/b.wav other/c.wav")
    for link, target in {"alias": "x", "x/loop": "..", "up": "..", "card": "../disk"}.items():
        Path("in", link).symlink_to(target)
    assert places("in") == ["x/a", "card/b"]


def test_folders_that_are_locked_or_hold_no_recordings_are_named(monkeypatch):
    def scandir(path, original=os.scandir):
        if Path(path).name == "locked":
            raise PermissionError(13, "Permission denied")
        return original(path)

    touch("in/locked/a.wav in/open/a.wav notes/log.txt")
    monkeypatch.setattr(os, "scandir", scandir)
    assert places("in notes") == [
        f"Cannot search {Path('in/locked').absolute()}: permission denied.",
        "in/open/a",
        "There are no recordings in notes.",
    ]


def test_sound_under_another_extension_is_named_unless_it_has_been_converted():
    touch("in/a.wav in/notes.doc")
    for name in ("in/a.wav.bak", "in/a.dwv", "in/b.wav.part"):
        Path(name).write_bytes(b"RIFF\0\0\0\0WAVE")
    usable, other = places("in")
    assert (usable, "b.wav.part holds sound" in other) == ("a", True)
    assert places("in in/b.wav.part") == places("in/b.wav.part in")[::-1] == ["a", "b.wav"]
