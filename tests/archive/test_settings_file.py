import pytest

from workbench.archive.settings_file import SavedSettings, read_settings, write_settings
from workbench.calls.settings import DetectorSettings
from workbench.core.errors import SettingError, WorkbenchError
from workbench.separation.methods.registry import METHODS
from workbench.separation.model.recipe import Recipe

PRESETS = [(name, preset) for name, method in METHODS.items() for preset in method.presets]


@pytest.mark.parametrize(("method", "preset"), PRESETS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_come_back_however_the_file_was_saved(tmp_path, method, preset, encoding):
    path, recipe = tmp_path / "s.toml", Recipe.named(method, preset, sources=2)
    detectors = DetectorSettings(whistles={"threshold": 9.5}, clicks={"train_clicks": 7})
    saved = SavedSettings(recipe, 3, (1500.5, 2e4), detectors)
    write_settings(path, saved)
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert read_settings(path) == saved


def test_names_and_choices_may_be_in_any_letter_case(tmp_path):
    text = 'format_version = 2\nmethod = "ICA"\npreset = "Paper"\n[separation]\nMeasure = "Shape"'
    (path := tmp_path / "s.toml").write_text(text)
    assert read_settings(path).recipe == Recipe.named("ica", "paper", {"measure": "shape"})


def test_what_is_left_out_keeps_its_default(tmp_path):
    (path := tmp_path / "s.toml").write_text("format_version = 2\n[clicks]\nthreshold = 20")
    assert read_settings(path) == SavedSettings(
        detectors=DetectorSettings(clicks={"threshold": 20})
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format_version = 4\nnovelty = 1", "newer version of Dolphin Workbench"),
        ("", "format_version: it is missing"),
        ("chanel = 2", "no key 'chanel'. Did you mean 'channel'"),
        ("[whistle]", "Did you mean 'whistles'"),
        ("[clicks]\ntreshold = 9", "Did you mean 'clicks.threshold'"),
        ("[separation]\nround = 2", "no setting 'round'. Did you mean 'rounds'"),
        ("[clicks]\nthreshold = 9,5", "line 3"),
        ("[clicks]\nthreshold = nan", "finite number"),
        (f"[clicks]\nthreshold = {10**400}", "takes a number"),
        ("[clicks]\ntrain_clicks = 2.5", "takes a whole number"),
        ("channel = true", "channel: it should be a valid integer"),
        ("channel = 0", "numbered from 1"),
        ("band_hz = [5]", "band_hz, no. 2: it is missing"),
        ("band_hz = [5, inf]", "finite number"),
        (f"band_hz = [5, {10**400}]", "band_hz, no. 2: it should be a .*number"),
        ("clicks = 3", "clicks: it should be a valid dictionary"),
        ("[clock]\nzones = 'UTC'", "Did you mean 'zone'"),
        ("band_hz = [5, 2]", "below its high edge"),
        ('method = "magic"', "no method 'magic'"),
        ("{}", "is not a separation.json"),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(tmp_path, text, words):
    heading = "" if text[:1] in "f{" else "format_version = 1\n"
    (path := tmp_path / "s.toml").write_text(heading + text)
    with pytest.raises(WorkbenchError, match=f"s.toml.*{words}") as caught:
        read_settings(path)
    assert not isinstance(caught.value, SettingError)
