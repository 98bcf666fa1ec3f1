"""Stored settings of earlier releases are still read."""

from pathlib import Path

from workbench.archive.settings_file import read_settings

STORED = Path(__file__).parents[1] / "stored/1"


def test_settings_files_of_both_versions_open_though_one_names_a_removed_setting():
    first, second = (read_settings(STORED.with_name(n) / "settings.toml") for n in "12")
    assert "judge_tones_by" in (STORED.with_name("2") / "settings.toml").read_text("utf-8")
    assert first.recipe.settings.rounds == 2
    assert second.detectors.calls.least_confidence == 0.7
