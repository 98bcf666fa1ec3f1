"""A worker process is sent copies of the settings, and must find what this one does."""

import numpy as np
from click.testing import CliRunner

from tests.archive.test_joins import RATE, rows, sea
from tests.support import wav
from workbench import cli


def test_every_table_is_the_same_with_jobs(tmp_path):
    sound = wav(tmp_path / "pod.wav", sea(1, [(0.2, 0.7)], 0.1 + 0.05 * np.arange(16)), RATE)
    for out, options in (("here", []), ("there", ["--jobs", "1"])):
        words = ["measure", str(sound), "--out", str(tmp_path / out), *options]
        assert CliRunner().invoke(cli.workbench, words).exit_code == 0
    here, there = tmp_path / "here/pod", tmp_path / "there/pod"
    assert (len(rows(there, "whistles")), len(rows(there, "clicks"))) == (1, 16)
    for table in here.glob("*.csv"):
        assert table.read_bytes() == (there / table.name).read_bytes(), table.name
