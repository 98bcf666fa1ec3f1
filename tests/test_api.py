import re

import pytest
import soundfile

import workbench
from tests.support import ROOT, level, tone, wav


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_example_runs(page, tmp_path, monkeypatch, capsys):
    example = re.search(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert example, f"{page} has no Python example"
    monkeypatch.chdir(tmp_path)
    samples = tone(3000, 3.5, 16_000)
    wav("recording.wav", samples, 16_000)
    exec(example[1], {})
    assert capsys.readouterr().out == "['whistles', 'clicks', 'background']\n"
    total = sum(soundfile.read(path)[0] for path in (tmp_path / "stems").glob("*.wav"))
    assert level(total - samples[8000:48_000], total) < -80


def test_the_manual_lists_exactly_what_is_public():
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    listed = set(re.findall(r"^\| `workbench\.(\w+)", manual, re.MULTILINE))
    assert listed == set(workbench.__all__)
    assert all(hasattr(workbench, name) for name in listed)


def test_bad_input_raises_the_public_error(tmp_path):
    with pytest.raises(workbench.WorkbenchError, match=r"missing\.wav"):
        workbench.open(str(tmp_path / "missing.wav"))
